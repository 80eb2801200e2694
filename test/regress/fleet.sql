-- A small fleet, and a way to check a stream against one clean run. DROP SCHEMA fleet CASCADE removes it all.
CREATE SCHEMA fleet;
GRANT USAGE, CREATE ON SCHEMA fleet TO PUBLIC;
SET search_path = fleet, public;
SET timezone = 'UTC';
SET datestyle = 'ISO';

CREATE FUNCTION minute(number float8) RETURNS timestamptz IMMUTABLE
RETURN to_timestamp(1704067200 + number * 60);

-- Each vessel reports every ten minutes, and lies still for the first half of every two hours.
CREATE FUNCTION reports(first int, last int, vessels int DEFAULT 4)
RETURNS TABLE (mmsi int, ts timestamptz, sog real) LANGUAGE sql
BEGIN ATOMIC
    SELECT v, minute(m), CASE WHEN m % 120 < 60 THEN 0 WHEN m % 120 = 90 THEN 25 ELSE 10 END::real
    FROM generate_series(first, last, 10) m, generate_series(1, vessels) v;
END;

CREATE FUNCTION definitions() RETURNS text RETURN $$
    state stopped(V) := ais(V, S) and S <= 0.5 ~> ais(V, _).
    event speeding(V) := ais(V, S) and S > 20.
    state reporting(V) := ais(V, _) <@ '15 minutes'.
    dynamic stop_then_rush(V) := stopped(V) before speeding(V).
$$;

CREATE PROCEDURE start_stream(stream text, source text DEFAULT 'ais') LANGUAGE plpgsql AS $$
BEGIN
    PERFORM phen_create(stream, '10 minutes', '30 minutes');
    PERFORM phen_define(stream, format('input event ais(mmsi, sog) from %s at ts.', source) || definitions());
    CALL phen_run(stream);
END
$$;

CREATE FUNCTION detections(stream text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    relation text;
BEGIN
    FOR relation IN SELECT p.name FROM phen_phenomena p WHERE p.stream = detections.stream AND NOT p.is_input LOOP
        RETURN QUERY EXECUTE format($query$SELECT %L || (to_jsonb(t) - 'id' - 'detected_at' - 'during')::text
                                           FROM %I.%I t$query$, relation, stream, relation);
    END LOOP;
END
$$;

-- Runs the stream, and then a new one with the same definitions. That reads `ais` from `source`, if given.
CREATE FUNCTION run_and_compare(stream text, source text DEFAULT NULL) RETURNS text LANGUAGE plpgsql
SET client_min_messages = error AS $$
DECLARE
    until timestamptz;
    verdict text;
BEGIN
    CALL phen_run(stream);
    until := (SELECT s.query_time FROM phen_streams s WHERE s.stream = run_and_compare.stream);
    PERFORM phen_create('clean');
    PERFORM phen_define('clean', string_agg(
        CASE WHEN p.name = 'ais' AND source IS NOT NULL
             THEN format('input event ais(mmsi, sog) from %s at ts.', source) ELSE p.definition END, E'\n'))
    FROM phen_phenomena p WHERE p.stream = run_and_compare.stream;
    CALL phen_run('clean', until);
    SELECT string_agg(difference, E'\n' ORDER BY difference) INTO verdict
    FROM (SELECT * FROM ((SELECT 'extra ' || d FROM (SELECT detections(stream) EXCEPT ALL SELECT detections('clean')) e (d))
          UNION ALL
          (SELECT 'missing ' || d FROM (SELECT detections('clean') EXCEPT ALL SELECT detections(stream)) m (d))
         ) differences (difference) ORDER BY 1 LIMIT 4) first_few;
    PERFORM phen_drop('clean');
    RETURN coalesce(verdict, 'same ' || (SELECT count(*) FROM detections(stream)) || ' detections');
END
$$;

CREATE VIEW last_run WITH (security_invoker) AS
SELECT rows_read, rows_late, rows_written FROM phen_runs WHERE stream = 'sea' ORDER BY run_id DESC LIMIT 1;
GRANT SELECT ON last_run TO PUBLIC;
