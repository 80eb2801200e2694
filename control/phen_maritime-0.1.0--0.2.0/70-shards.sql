
-- A stream of 0.1.0 that has not been upgraded keeps the views of 0.1.0.
CREATE OR REPLACE FUNCTION phen_maritime.create_views_on_shard(positions text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF phen_maritime.local('clock') IS NOT NULL THEN
        RETURN;
    END IF;
    EXECUTE 'CREATE VIEW positions AS ' || positions;
    IF phen_maritime.local('stray_report') IS NULL THEN
        PERFORM phen_maritime.create_views();
    ELSE
        PERFORM phen_maritime.create_declarations(), phen_maritime.create_berths();
        PERFORM phen_maritime.replace_views();
    END IF;
END
$$;

CREATE OR REPLACE FUNCTION phen_maritime.after_phen_shard(stream text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    positions text := pg_get_viewdef(to_regclass(format('%I.positions', stream)));
    gathered record;
BEGIN
    IF positions IS NULL OR to_regclass(format('%I.port_shapes', stream)) IS NULL THEN
        RETURN;
    END IF;
    PERFORM phen_maritime.use_schema(stream);
    PERFORM phen_shard_execute(stream, format('SELECT phen_maritime.create_views_on_shard(%L)', positions));

    -- No vessel is on two shards, so even the counts of distinct vessels add up.
    FOR gathered IN
        SELECT * FROM (VALUES
            ('port_calls', '%s'), ('voyages', '%s'), ('vessels_now', '%s'), ('zone_visits', '%s'), ('gaps', '%s'),
            ('clock', 'SELECT CASE WHEN every(query_time IS NOT NULL) THEN min(query_time) END AS query_time FROM (%s) c'),
            ('port_days', $view$
                SELECT id, port, day, sum(arrivals)::integer AS arrivals, sum(departures)::integer AS departures,
                       sum(vessels_present)::integer AS vessels_present, sum(mean_occupancy) AS mean_occupancy,
                       (array_agg(geom))[1]::geometry(Point, 4326) AS geom
            $view$ || CASE WHEN phen_maritime.local('bookmark') IS NULL THEN ''
                      ELSE ', min(longitude) AS longitude, min(latitude) AS latitude, every(is_partial) AS is_partial' END
                   || ' FROM (%s) d GROUP BY id, port, day'),
            ('fishing_effort', $view$
                SELECT id, day, square, sum(fishing_hours) AS fishing_hours, sum(vessels)::integer AS vessels,
                       phen_square_outline(square)::geometry(Polygon, 4326) AS geom, longitude, latitude
                FROM (%s) d GROUP BY id, day, square, longitude, latitude
            $view$)) v (name, query)
        WHERE phen_maritime.local(name) IS NOT NULL AND (name IN ('port_calls', 'voyages', 'vessels_now', 'clock', 'port_days')
                                                         OR phen_maritime.local('bookmark') IS NOT NULL)
    LOOP
        EXECUTE format('CREATE OR REPLACE VIEW %I AS ' || gathered.query, gathered.name,
                       phen_catalog.gather_view(stream, gathered.name));
    END LOOP;
END
$$;
