-- On a sharded stream each shard works out the views for its own vessels, and the coordinator gathers the rows.

CREATE FUNCTION phen_maritime.create_views_on_shard(positions text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF to_regclass(format('%I.clock', current_schema)) IS NOT NULL THEN
        RETURN;
    END IF;
    EXECUTE 'CREATE VIEW positions AS ' || positions;
    PERFORM phen_maritime.create_views();
END
$$;
COMMENT ON FUNCTION phen_maritime.create_views_on_shard IS 'Makes the views in the current schema of a shard, given the query of positions.';

CREATE FUNCTION phen_maritime.after_phen_shard(stream text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    positions text := pg_get_viewdef(to_regclass(format('%I.positions', stream)));
    gathered record;
BEGIN
    IF positions IS NULL OR to_regclass(format('%I.port_shapes', stream)) IS NULL THEN
        RETURN;
    END IF;
    PERFORM set_config('search_path', format('%I, %s, pg_temp', stream, string_agg(DISTINCT extnamespace::regnamespace::text, ', ')), true)
    FROM pg_extension WHERE extname IN ('phen', 'phen_maritime', 'postgis');
    PERFORM phen_shard_execute(stream, format('SELECT phen_maritime.create_views_on_shard(%L)', positions));

    -- No vessel is on two shards, so even the counts of distinct vessels add up.
    FOR gathered IN
        SELECT * FROM (VALUES
            ('port_calls', '%s'), ('voyages', '%s'), ('vessels_now', '%s'),
            ('clock', 'SELECT CASE WHEN every(query_time IS NOT NULL) THEN min(query_time) END AS query_time FROM (%s) c'),
            ('port_days', $view$
                SELECT id, port, day, sum(arrivals)::integer AS arrivals, sum(departures)::integer AS departures,
                       sum(vessels_present)::integer AS vessels_present, sum(mean_occupancy) AS mean_occupancy,
                       (array_agg(geom))[1]::geometry(Point, 4326) AS geom
                FROM (%s) d GROUP BY id, port, day
            $view$)) v (name, query)
        WHERE to_regclass(format('%I.%I', stream, name)) IS NOT NULL
    LOOP
        EXECUTE format('CREATE OR REPLACE VIEW %I AS ' || gathered.query, gathered.name,
                       phen_catalog.gather_view(stream, gathered.name));
    END LOOP;
END
$$;
COMMENT ON FUNCTION phen_maritime.after_phen_shard IS 'Spreads the views of a maritime stream over its shards. phen_shard calls it.';
