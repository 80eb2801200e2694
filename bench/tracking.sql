-- Prints what tracking adds to a COPY, and how the cost of a repair grows. Every time is the backend's CPU time.
-- Run it with psql as a superuser, in a database that has the extension. `-v size=0.1` makes it ten times smaller.
\set ON_ERROR_STOP on
\set QUIET on
\if :{?size}
\else
    \set size 1
\endif
SET client_min_messages = warning;
SET timezone = 'UTC';
SET max_parallel_workers_per_gather = 0; -- their time would not be counted

CREATE TEMP TABLE figures (place serial, "case" text, figure text);

-- The kernel brings the count up to date when the process sleeps.
CREATE FUNCTION pg_temp.cpu_seconds() RETURNS float8 LANGUAGE sql
AS $$ SELECT pg_sleep(0.001); SELECT split_part(pg_read_file('/proc/self/schedstat'), ' ', 1)::float8 / 1e9 $$;

CREATE FUNCTION pg_temp.median(numbers float8[]) RETURNS float8
RETURN (SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY number) FROM unnest(numbers) number);

CREATE FUNCTION pg_temp.minute(number float8) RETURNS timestamptz IMMUTABLE
RETURN to_timestamp(1704067200 + number * 60);

-- Each vessel reports once a minute, and lies still for a third of every five hours.
CREATE FUNCTION pg_temp.fleet(vessels int, minutes int)
RETURNS TABLE (mmsi int, ts timestamptz, sog real, lon float8, lat float8) LANGUAGE sql AS $$
    SELECT 200000000 + v, pg_temp.minute(m + v % 60 / 60.0), CASE WHEN (m + v * 37) % 300 < 100 THEN 0.1 ELSE 11.4 END,
           round(v % 19 + m * 0.00137, 5), round(40 + v % 10 + m * 0.00071, 5)
    FROM generate_series(0, minutes - 1) m, generate_series(1, vessels) v ORDER BY 2, 1
$$;

-- With a window of one step, a run that has no new input does nothing but repair.
CREATE PROCEDURE pg_temp.start_stream(until timestamptz) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM phen_create('sea', step => '1 minute', window_size => '1 minute');
    PERFORM phen_define('sea', 'input event ais(mmsi, sog) from tracked at ts.
                                state stopped(V) := ais(V, S) and S <= 0.5 ~> ais(V, _).
                                state underway(V) := ais(V, S) and S >= 2.7 ~> ais(V, _).
                                dynamic departure(V) := stopped(V) meets underway(V).');
    CALL phen_run('sea', until);
END
$$;

-- Loads one file into two like tables in turn, and takes the median of the rounds' ratios. The commit counts.
-- Rounds are short and many, because a shared machine's speed drifts from one second to the next.
CREATE PROCEDURE pg_temp.time_copy(label text, columns text, indexed text, is_late boolean, vessels int, minutes int)
LANGUAGE plpgsql AS $$
DECLARE
    rounds int := CASE WHEN vessels * minutes > 500000 THEN 21 ELSE 81 END;
    file text := current_setting('data_directory') || '/phen_bench.tsv';
    target text;
    began float8;
    seconds jsonb := '{}';
    ratios float8[];
BEGIN
    EXECUTE format('CREATE TABLE plain AS SELECT %s FROM pg_temp.fleet(%s, %s)', columns, vessels, minutes);
    EXECUTE format('COPY plain TO %L', file);
    IF indexed IS NOT NULL THEN
        EXECUTE format('CREATE INDEX ON plain (%s)', indexed);
    END IF;
    CREATE TABLE tracked (LIKE plain INCLUDING INDEXES);
    CALL pg_temp.start_stream(pg_temp.minute(CASE WHEN is_late THEN minutes + 1 ELSE -1 END));
    FOR round IN 1..rounds LOOP
        FOREACH target IN ARRAY CASE WHEN random() < 0.5 THEN '{plain,tracked}' ELSE '{tracked,plain}' END::text[] LOOP
            TRUNCATE plain, tracked;
            COMMIT;
            began := pg_temp.cpu_seconds();
            EXECUTE format('COPY %I FROM %L', target, file);
            COMMIT;
            seconds := seconds || jsonb_build_object(target, pg_temp.cpu_seconds() - began);
        END LOOP;
        ratios := ratios || (seconds->'tracked')::float8 / (seconds->'plain')::float8;
    END LOOP;
    ASSERT (SELECT sum(late_rows) FROM phen_catalog.change_log) = rounds * vessels * minutes * is_late::int,
           'every row was noted';
    INSERT INTO figures ("case", figure)
    VALUES ('COPY, tracked over plain: ' || label, round(pg_temp.median(ratios)::numeric, 3));

    EXECUTE format('COPY (SELECT WHERE false) TO PROGRAM %L', 'rm phen_bench.tsv');
    PERFORM phen_drop('sea');
    DROP TABLE plain, tracked;
END
$$;

CREATE PROCEDURE pg_temp.load_history(vessels int, minutes int) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM phen_drop('sea', if_exists => true);
    DROP TABLE IF EXISTS tracked;
    CREATE TABLE tracked AS SELECT mmsi, ts, sog FROM pg_temp.fleet(vessels, minutes);
    CREATE INDEX ON tracked (ts);
    CREATE INDEX ON tracked (mmsi, ts);
    ANALYZE tracked;
    CALL pg_temp.start_stream(pg_temp.minute(minutes));
    ANALYZE;
END
$$;

-- In each round, that many vessels get two late rows.
CREATE PROCEDURE pg_temp.time_repair(label text, vessels int, minutes_late int) LANGUAGE plpgsql AS $$
DECLARE
    late timestamptz := (SELECT query_time FROM phen_streams) - minutes_late * interval '1 minute';
    began float8;
    seconds float8[];
    run record;
BEGIN
    FOR round IN 1..9 LOOP
        INSERT INTO tracked
        SELECT 200000000 + v, late + (random() + round) * interval '1 ms', 1 FROM generate_series(1, vessels) v
        UNION ALL
        SELECT 200000000 + v, late + (random() + round + 100) * interval '1 ms', 0 FROM generate_series(1, vessels) v;
        COMMIT;
        began := pg_temp.cpu_seconds();
        CALL phen_run('sea');
        COMMIT;
        seconds := seconds || pg_temp.cpu_seconds() - began;
    END LOOP;
    SELECT * INTO run FROM phen_runs ORDER BY run_id DESC LIMIT 1;
    ASSERT run.rows_late = 2 * vessels, 'the last run was a repair';
    INSERT INTO figures ("case", figure)
    VALUES ('Repair: ' || label,
            format('%s ms, %s rows read', round(1000 * pg_temp.median(seconds)::numeric, 1), run.rows_read));
END
$$;

SELECT (50 * :size)::int AS minutes, (1000 * :size)::int AS vessels \gset
CALL pg_temp.time_copy('AIS rows, on time', '*', 'ts', false, 2000, :minutes);
CALL pg_temp.time_copy('AIS rows, late', '*', 'ts', true, 2000, :minutes);
CALL pg_temp.time_copy('three columns, no index, on time', 'mmsi, ts, sog', NULL, false, 2000, :minutes);
CALL pg_temp.time_copy('three columns, no index, late', 'mmsi, ts, sog', NULL, true, 2000, :minutes);
CALL pg_temp.time_copy('the same with text for the vessel', 'mmsi::text, ts, sog', NULL, true, 2000, :minutes);
CALL pg_temp.time_copy('the same with 50,000 vessels', 'mmsi::text, ts, sog', NULL, true, 50 * :vessels, 20);

CALL pg_temp.load_history(:vessels / 5, 1500);
CALL pg_temp.time_repair('one vessel, two hours late', 1, 120);
CALL pg_temp.time_repair('one vessel, twenty hours late', 1, 1200);
CALL pg_temp.time_repair('ten vessels, two hours late', 10, 120);
CALL pg_temp.load_history(:vessels * 2, 1500);
CALL pg_temp.time_repair('one vessel, two hours late, ten times the fleet', 1, 120);
CALL pg_temp.load_history(:vessels / 5, 15000);
CALL pg_temp.time_repair('one vessel, two hours late, ten times the history', 1, 120);

\pset tuples_only on
\pset format unaligned
SELECT rpad("case", 64) || ' ' || figure FROM figures ORDER BY place;
