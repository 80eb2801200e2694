-- One bad outline or report does not stop a maritime stream, and phen_rejects says which it was.
SET client_min_messages = error;
SET timezone = 'UTC';
SET datestyle = 'ISO';
\pset tuples_only on
\pset format unaligned
CREATE EXTENSION phen_maritime CASCADE;

-- Vessel 1 calls at the good port. Vessel 2 lies among the others.
CREATE TABLE reports (mmsi bigint, ts timestamptz, geom geometry, sog real, cog real, heading real);
INSERT INTO reports
SELECT v, timestamptz '2024-01-01Z' + m * interval '1 minute',
       ST_Point(CASE WHEN v = 2 THEN 20.05 WHEN m < 100 THEN 10 ELSE 10 + (m - 100) * 0.003 END, 50.05, 4326),
       CASE WHEN v = 1 AND m >= 100 THEN 7 ELSE 0 END, 90, 90
FROM generate_series(1, 2) v, generate_series(0, 200, 10) m;

CREATE FUNCTION outcome(damage text, on_error text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    found text;
BEGIN
    PERFORM phen_maritime_setup('sea', positions => 'reports');
    IF on_error = 'stop' THEN
        PERFORM phen_alter('sea', on_error => 'stop');
    END IF;
    INSERT INTO sea.ports (name, area) VALUES ('Good', ST_MakeEnvelope(9.99, 50, 10.01, 50.1, 4326));
    EXECUTE damage;
    CALL phen_run('sea');
    RAISE no_data_found USING MESSAGE = format('%s call; suspended %s; rejects %s',
        (SELECT count(*) FROM sea.port_call WHERE port = 'Good'), (SELECT suspended FROM phen_streams),
        ARRAY(SELECT DISTINCT concat_ws(' ', input, coalesce("values" ->> 'name', "values" ->> 'mmsi'), time::time) FROM phen_rejects));
EXCEPTION
    WHEN no_data_found THEN
        RETURN SQLERRM;
    WHEN OTHERS THEN
        GET STACKED DIAGNOSTICS found = PG_EXCEPTION_CONTEXT;
        RETURN regexp_replace(substring(found FROM 'in definition[^\n]*'), ', area = .*', '...');
END $$;

CREATE TABLE damage (name, statement) AS
SELECT name, format('INSERT INTO sea.ports (name, area) VALUES (%L, %L)', name, 'SRID=4326;' || shape) FROM (VALUES
    ('curved', 'CURVEPOLYGON(CIRCULARSTRING(20 50, 20.1 50.1, 20 50))'),
    ('tin', 'TIN(((20 50, 20.2 50, 20 50.2, 20 50)))'),
    ('overlapping', 'GEOMETRYCOLLECTION(POLYGON((20 50, 20.2 50, 20.2 50.2, 20 50.2, 20 50)), POLYGON((19.9 49.9, 20.1 49.9, 20.1 50.1, 19.9 50.1, 19.9 49.9)))')
) shapes (name, shape)
UNION ALL VALUES -- an impossible course is only "not available"
    ('srid', $$INSERT INTO reports VALUES (3, '2024-01-01 01:01Z', ST_Point(1113194, 6446275, 3857), 0, 0, 0)$$),
    ('course', $$INSERT INTO reports VALUES (3, '2024-01-01 01:01Z', ST_Point(15, 50, 4326), 1.5, '-Infinity', 0)$$);
SELECT name, outcome(statement, 'stop') FROM damage;
SELECT name, outcome(statement, 'default') FROM damage;

DROP TABLE reports, damage;
DROP FUNCTION outcome;
DROP EXTENSION phen_maritime, postgis;
