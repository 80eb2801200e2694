
CREATE FUNCTION phen_maritime.open_current_stream(stream text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM phen_maritime.open_stream(stream);
    IF phen_maritime.local('bookmark') IS NULL THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE = format('stream "%s" was made by version 0.1.0', stream),
            HINT = 'Call phen_maritime_upgrade first.';
    END IF;
END
$$;
COMMENT ON FUNCTION phen_maritime.open_current_stream IS 'As open_stream, for what needs today''s tables.';

-- Stays within about a kilometre of each other are one place.
CREATE FUNCTION phen_maritime_suggest_ports(stream text)
RETURNS TABLE (outline geometry, vessels integer, stays integer, hours float8, nearest_port text, distance_km float8)
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM phen_maritime.open_current_stream(stream);
    IF EXISTS (SELECT FROM phen_streams s WHERE s.stream = current_schema AND s.status LIKE 'sharded%') THEN
        RAISE feature_not_supported USING MESSAGE = format('phen_maritime_suggest_ports cannot be used on sharded stream "%s"', stream),
            HINT = 'Call it on a shard.';
    END IF;
    RETURN QUERY EXECUTE $query$
        WITH stays AS (
            SELECT a.vessel, p.geom, coalesce(a.end_time, b.query_time) - a.start_time AS length,
                   ST_ClusterDBSCAN(ST_Point(ST_X(p.geom), degrees(asinh(tand(greatest(-89, least(89, ST_Y(p.geom))))))), 0.015, 1) OVER () AS place
            FROM anchored a JOIN places p ON p.mmsi = a.vessel AND p.ts = a.start_time, bookmark b),
        gathered AS (
            SELECT ST_Buffer(ST_ConvexHull(ST_Collect(geom))::geography, 200, 'quad_segs=2')::geometry AS outline,
                   count(DISTINCT vessel)::integer AS vessels, count(*)::integer AS stays,
                   sum(date_part('epoch', length)) / 3600 AS hours
            FROM stays GROUP BY place HAVING count(*) > 1),
        listed AS MATERIALIZED (SELECT name::text, area, phen_maritime.point_in(area) AS centre FROM port_shapes)
        SELECT g.*, n.name, ST_Distance(n.area::geography, g.outline::geography) / 1000
        FROM gathered g, ST_StartPoint(ST_ExteriorRing(g.outline)) edge
        LEFT JOIN LATERAL (SELECT * FROM listed ORDER BY phen_distance(centre, edge), name LIMIT 1) n ON true
        ORDER BY g.vessels DESC, g.hours DESC
    $query$;
END
$$;
COMMENT ON FUNCTION phen_maritime_suggest_ports IS 'Places outside every port where vessels have lain at rest more than once.';

CREATE FUNCTION phen_maritime_publish(stream text, schema text, reader regrole DEFAULT NULL) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    name text;
    command text;
BEGIN
    PERFORM phen_maritime.open_current_stream(stream);
    IF schema IS NULL OR EXISTS (SELECT FROM phen_streams s WHERE s.stream = schema) THEN
        RAISE invalid_parameter_value USING MESSAGE = 'argument "schema" must name a schema that is not a stream''s';
    END IF;
    IF to_regnamespace(quote_ident(schema)) IS NULL THEN
        EXECUTE format('CREATE SCHEMA %I', schema);
        EXECUTE format('COMMENT ON SCHEMA %I IS %L', schema, 'The views of a maritime stream for BI and GIS programs.');
    END IF;
    FOR name IN SELECT phen_maritime.public_views() LOOP
        EXECUTE format('CREATE OR REPLACE VIEW %I.%I AS TABLE %2$I', schema, name);
        FOR command IN
            SELECT CASE d.objsubid WHEN 0 THEN format('COMMENT ON VIEW %I.%I IS %L', schema, name, d.description)
                   ELSE format('COMMENT ON COLUMN %I.%I.%I IS %L', schema, name, a.attname, d.description) END
            FROM pg_description d LEFT JOIN pg_attribute a ON a.attrelid = d.objoid AND a.attnum = d.objsubid
            WHERE d.classoid = 'pg_class'::regclass AND d.objoid = phen_maritime.local(name)
            UNION ALL SELECT format('GRANT SELECT ON %I.%I TO %s', schema, name, reader) WHERE reader IS NOT NULL
        LOOP
            EXECUTE command;
        END LOOP;
    END LOOP;
    IF reader IS NOT NULL THEN
        EXECUTE format('GRANT USAGE ON SCHEMA %I TO %s', schema, reader);
    END IF;
END
$$;
COMMENT ON FUNCTION phen_maritime_publish IS 'Makes a schema with only the views meant for BI and GIS programs, which a role may read.';
