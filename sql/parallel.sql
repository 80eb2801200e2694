-- Parallel workers, reading by pages, and the shortcuts for static inputs change no result.
CREATE TABLE reading (sensor text, ts timestamptz, level real, zone integer);
CREATE INDEX ON reading (ts);
CREATE TABLE repair (sensor text, since timestamptz, until timestamptz);
CREATE TABLE sensor (name text, kind text);
INSERT INTO reading
SELECT 's' || n % 40, to_timestamp(n), abs(hashint4(n)) % 10, abs(hashint4(n / 400)) % 50 FROM generate_series(1, 30000) n;
INSERT INTO repair SELECT 's' || n % 40, to_timestamp(n * 100), to_timestamp(n * 100 + 900) FROM generate_series(1, 290) n;
INSERT INTO sensor SELECT 's' || n, CASE WHEN n % 2 = 0 THEN 'hot' ELSE 'cold' END FROM generate_series(0, 39) n;
ANALYZE reading;

CREATE FUNCTION note_process(level real) RETURNS boolean STABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
    IF pg_backend_pid() <> current_setting('test.leader')::integer THEN
        RAISE EXCEPTION 'a worker read a row' USING ERRCODE = 'raise_exception';
    END IF;
    -- The leader waits for its workers, so that they are sure to get a slice.
    PERFORM pg_sleep(0.01) WHERE current_setting('test.waits')::boolean;
    RETURN true;
END $$;
SELECT set_config('test.leader', pg_backend_pid()::text, false) <> '' AS is_set;

CREATE PROCEDURE recognise(stream text) LANGUAGE plpgsql AS $p$
BEGIN
    PERFORM phen_create(stream);
    PERFORM phen_define(stream, $$
        input event reading(sensor, level, zone) from reading at ts.
        input state repair(sensor) from repair between since and until.
        input static sensor(name, kind) from sensor.
        state high(S, Z) := reading(S, L, Z) and L > 6 ~> reading(S, _, _).
        state faulty(S) := (high(S, _) complement repair(S)) and sensor(S, hot).
        event busy(Z) := reading(_, L, Z) and L = 9.
        state quiet(S) := reading(S, L, _) over 200 with avg(L) < 3.
        event jump(S) := reading(S, L, _) with L - prev(L) > 7 and next(L) < L.
        state mended(S, Most) := reading(S, L, _) over (repair(S) for 60) with Most is max(L).
        state crowded(Z) := high(S, Z) with count(S) > 10.
    $$);
    CALL phen_run(stream);
END $p$;
CREATE FUNCTION detections(stream text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY EXECUTE format('SELECT (s, z, during)::text FROM %1$I.high UNION ALL
                                 SELECT (s, during)::text FROM %1$I.faulty UNION ALL
                                 SELECT (s, during)::text FROM %1$I.quiet UNION ALL
                                 SELECT (s, during)::text FROM %1$I.jump UNION ALL
                                 SELECT (s, most, during)::text FROM %1$I.mended UNION ALL
                                 SELECT (z, during)::text FROM %1$I.crowded UNION ALL
                                 SELECT (z, during)::text FROM %1$I.busy', stream);
END $$;

SET max_parallel_workers_per_gather = 0;
SET phen.fast_paths = off;
CALL recognise('alone');
RESET phen.fast_paths;
SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET phen.batch_rows = 10000;
CALL recognise('together');
SET max_parallel_workers = 0;
CALL recognise('no_slot');
RESET max_parallel_workers;

SELECT stream, (SELECT count(*) > 10000 FROM detections(stream)) AS has_many,
       (SELECT array_agg(d ORDER BY d) FROM detections(stream) d) =
       (SELECT array_agg(d ORDER BY d) FROM detections('alone') d) AS is_the_same
FROM unnest('{together,no_slot}'::text[]) stream;

-- Reading by pages sees what the query would: no deleted rows, no rows hidden by row security, and late rows too.
DELETE FROM reading WHERE zone = 7;
UPDATE reading SET level = 9 WHERE zone = 8;
CREATE ROLE regress_pages;
GRANT SELECT ON reading TO regress_pages;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_pages;
CREATE POLICY recent ON reading USING (ts > to_timestamp(9000));
CREATE FUNCTION rows_missed() RETURNS text LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off
SET max_parallel_workers_per_gather = 0 SET role = regress_pages AS $p$
DECLARE
    counts text;
BEGIN
    PERFORM phen_create('paged', since => to_timestamp(2000));
    PERFORM phen_define('paged', 'input event r(sensor, level) from reading at ts. event e(S, L) := r(S, L).');
    CALL phen_run('paged', to_timestamp(25000));
    SELECT count(*) FILTER (WHERE s IS NULL OR sensor IS NULL) || ' of ' || count(*) INTO counts
    FROM paged.e FULL JOIN (SELECT * FROM reading WHERE ts BETWEEN to_timestamp(2000) AND to_timestamp(25000)) r
                 ON (s, l, start_time) = (sensor, level, ts);
    PERFORM phen_drop('paged');
    RETURN counts;
END $p$;
SELECT rows_missed();
ALTER TABLE reading ENABLE ROW LEVEL SECURITY;
SELECT rows_missed();
ALTER TABLE reading DISABLE ROW LEVEL SECURITY;
DROP OWNED BY regress_pages;
DROP ROLE regress_pages;

-- A change to a static input reaches a sensor that has fallen silent.
INSERT INTO reading VALUES ('s1', to_timestamp(40000), 9, 1);
CALL phen_run('together', to_timestamp(50000));
SELECT count(*) FROM together.faulty WHERE s = 's1';
UPDATE sensor SET kind = 'hot' WHERE name = 's1';
CALL phen_run('together', to_timestamp(50060));
SELECT extract(epoch FROM start_time)::integer AS start, end_time FROM together.faulty WHERE s = 's1';

-- Workers do read, and their errors reach the caller. An unsafe function keeps the work in one process.
SELECT phen_create('watched');
SELECT count(*) FROM phen_define('watched', $$
    input event reading(sensor, level) from reading at ts.
    event seen(S) := reading(S, L) and note_process(L).
$$);
SET test.waits = on;
\set VERBOSITY terse
CALL phen_run('watched');
SET test.waits = off;
ALTER FUNCTION note_process PARALLEL UNSAFE;
CALL phen_run('watched');
SELECT count(*) FROM watched.seen;

SELECT count(phen_drop(stream)) FROM unnest('{alone,together,no_slot,watched}'::text[]) stream;
DROP TABLE reading, repair, sensor;
DROP ROUTINE note_process, rows_missed, recognise, detections;
