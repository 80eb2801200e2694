-- phen_create, phen_alter, phen_drop, phen_run, phen_refresh, and the views of them.
\i test/regress/helpers.sql
PREPARE try AS SELECT pg_temp.failure($1);
SELECT phen_create('plain'), phen_create('Odd "name"', '5 s', '1 min', '1 s', '2020-01-01');
SELECT stream, step, window_size, resolution, since, query_time, lag, status, last_error FROM phen_streams
WHERE stream IN ('plain', 'Odd "name"') ORDER BY step;
SELECT phen_drop('Odd "name"');

EXECUTE try($$SELECT phen_create('plain')$$);
EXECUTE try($$SELECT phen_create('public')$$);
EXECUTE try($$SELECT phen_create('pg_mine')$$);
EXECUTE try($$SELECT phen_create('')$$);
EXECUTE try($$SELECT phen_create(NULL)$$);
EXECUTE try($$SELECT phen_create(repeat('x', 64))$$);
EXECUTE try($$SELECT phen_create('s', step => '0')$$);
EXECUTE try($$SELECT phen_create('s', step => '-1 s')$$);
EXECUTE try($$SELECT phen_create('s', step => NULL)$$);
EXECUTE try($$SELECT phen_create('s', step => '1 month')$$);
EXECUTE try($$SELECT phen_create('s', step => '100000000 days')$$);
EXECUTE try($$SELECT phen_create('s', window_size => '59 s')$$);
EXECUTE try($$SELECT phen_create('s', resolution => '-1 s')$$);
EXECUTE try($$SELECT phen_create('s', since => 'infinity')$$);

-- phen_alter changes only what is given.
SELECT phen_alter('plain', step => '10 s');
SELECT step, window_size FROM phen_streams WHERE stream = 'plain';
SELECT phen_alter('plain', window_size => '20 s');
EXECUTE try($$SELECT phen_alter('plain', step => '21 s')$$);
SELECT step, window_size FROM phen_streams WHERE stream = 'plain';
EXECUTE try($$SELECT phen_alter('plian', step => '1 s')$$);

-- With nothing to read, there is no query time.
CALL phen_run('plain');
CREATE TABLE lamps (lamp int, ts float8, lit boolean);
CALL pg_temp.define('plain', $$
    input event lamp(lamp, lit) from lamps at ts.
    state lit(Lamp) := lamp(Lamp, true) ~> lamp(Lamp, false).$$);
CALL phen_run('plain');
CALL phen_refresh('plain');
SELECT query_time, status FROM phen_streams WHERE stream = 'plain';

-- A run stops at until, or else at the newest input that is not in the future.
INSERT INTO lamps VALUES (1, 10, true), (1, 20, false), (1, 100, true), (1, 200, false), (1, 1e11, true);
CALL phen_run('plain', to_timestamp(150));
SELECT pg_temp.detections('plain');
EXECUTE try($$CALL phen_run('plain', to_timestamp(149))$$);
EXECUTE try($$CALL phen_run('plain', 'infinity')$$);
CALL phen_run('plain');
SELECT pg_temp.detections('plain');
SELECT pg_temp.seconds(query_time), lag = now() - query_time, status FROM phen_streams WHERE stream = 'plain';
SELECT status, pg_temp.seconds(query_time), rows_read, rows_skipped, rows_late, rows_written
FROM phen_runs WHERE stream = 'plain' AND query_time IS NOT NULL ORDER BY run_id;

-- In a transaction, a run commits nothing.
BEGIN;
SET LOCAL phen.batch_rows = 1;
INSERT INTO lamps VALUES (2, 210, true), (2, 300, false), (2, 400, true);
CALL phen_run('plain');
SELECT pg_temp.detections('plain');
ROLLBACK;
SELECT pg_temp.detections('plain');

-- Otherwise it commits batch by batch, so a failure keeps the batches before it.
SELECT phen_create('batched', step => '1 s', window_size => '1 s');
CREATE TABLE counts AS SELECT t, 4 - t AS n FROM generate_series(1, 6) t;
CALL pg_temp.define('batched', 'input event c(n) from counts at t. event ratio := c(N) and 12 / N <> 0.');
SET phen.batch_rows = 1;
CALL phen_run('batched');
SELECT pg_temp.detections('batched');
SELECT status, pg_temp.seconds(date_trunc('second', query_time)), pg_temp.seconds(target_time), batches > 1, finished_at
FROM phen_runs WHERE stream = 'batched';
RESET phen.batch_rows;
DELETE FROM counts WHERE n = 0;
CALL phen_run('batched');
SELECT pg_temp.detections('batched');

-- A run with nothing to do is not listed. One that repairs a late row is.
CALL phen_run('batched');
INSERT INTO counts VALUES (4, 1), (NULL, 1);
CALL phen_run('batched');
SELECT status, pg_temp.seconds(date_trunc('second', from_time)), rows_skipped, rows_late, rows_written,
       finished_at - started_at = duration
FROM phen_runs WHERE stream = 'batched' ORDER BY run_id;
SELECT phen_drop('batched');
DROP TABLE counts;

-- phen_refresh finds changes that no trigger saw, from its since on.
ALTER TABLE lamps DISABLE TRIGGER USER;
INSERT INTO lamps VALUES (3, 30, true), (3, 40, false), (3, 130, true), (3, 140, false);
ALTER TABLE lamps ENABLE TRIGGER USER;
CALL phen_refresh('plain', since => to_timestamp(120));
SELECT pg_temp.detections('plain');
CALL phen_refresh('plain');
SELECT pg_temp.detections('plain');

-- Deleting input behind the window erases no detection, even when all is recomputed.
DELETE FROM lamps WHERE ts < 150;
CALL phen_run('plain');
CALL phen_refresh('plain');
SELECT pg_temp.detections('plain');

-- phen_drop takes users' objects only with cascade, and leaves nothing on the source.
CREATE VIEW lit_now AS SELECT lamp FROM plain.lit WHERE end_time IS NULL;
EXECUTE try($$SELECT phen_drop('plain')$$);
SELECT phen_drop('plain', cascade => true);
SELECT to_regnamespace('plain'), to_regclass('lit_now'),
       (SELECT count(*) FROM pg_trigger WHERE tgrelid = 'lamps'::regclass),
       (SELECT count(*) FROM phen_phenomena WHERE stream = 'plain');
EXECUTE try($$SELECT phen_drop('plain')$$);
SELECT phen_drop('plain', if_exists => true);
DROP TABLE lamps;

-- A batch that proves far larger than the planner's estimate is given up in the middle of a page, and cut smaller.
CREATE TABLE burst (v int, x int, t timestamptz) WITH (autovacuum_enabled = off);
INSERT INTO burst SELECT n % 50, n % 7, to_timestamp(1700000000 + n * 100) FROM generate_series(1, 20000) n;
CREATE INDEX ON burst (t);
ANALYZE burst;
INSERT INTO burst SELECT n % 50, 7, to_timestamp(1700000000 + n / 10.0) FROM generate_series(1, 300000) n;
SELECT phen_create('burst');
SELECT count(*) FROM phen_define('burst', 'input event r(v, x) from public.burst at t. event zero(V) := r(V, 0).');
SET phen.batch_rows = 50000;
SET max_parallel_workers_per_gather = 0;
SET enable_bitmapscan = off;
SET enable_seqscan = off;
CALL phen_run('burst');
RESET ALL;
SELECT count(*) = (SELECT count(*) FROM public.burst WHERE x = 0) FROM burst.zero;
SELECT phen_drop('burst');
DROP TABLE burst;
