-- phen_why.
\i test/regress/questions.sql
SELECT count(*) FROM phen_define('works', $$
    state unattended(P) := running(P) complement shift(P, red).
    state staffed(P) := shift(P, _).
    event calm(P) := reading(P, R, _) and R >= 900 and not too_hot(P).
    state busy := running(_).
$$);
CALL phen_run('works');

-- Down to the rows, through a hidden definition. A row shows all its columns, and a condition has no time.
BEGIN READ ONLY;
SELECT pg_temp.why('works', 'hot_run', id) FROM works.hot_run;
COMMIT;
-- An open state has only the row that began it.
SELECT pg_temp.why('works', 'running', id) FROM works.running WHERE p = 2;
-- Of the rows of an input state, as few as cover it.
SELECT pg_temp.why('works', 'staffed', id) FROM works.staffed WHERE p = 1;
SELECT pg_temp.why('works', 'unattended', id) FROM works.unattended WHERE start_time = to_timestamp(35);
SELECT pg_temp.why('works', 'calm', id) FROM works.calm WHERE start_time = to_timestamp(20);
-- No entity divides this one.
SELECT why FROM works.busy, pg_temp.why('works', 'busy', id) why WHERE why NOT LIKE '. . . %';

-- A long run shows its two ends. A value that is large, and neither text nor a number, shows its size.
CREATE TABLE beat (pump, ts, samples) AS SELECT 3, t, '{}'::int[] FROM generate_series(1, 30) t;
UPDATE beat SET samples = array_fill(0, '{100}') WHERE ts = 30;
SELECT count(*) FROM phen_define('works', $$
    input event beat(pump, samples) from beat at ts.
    state beating(P) := beat(P, _) <@ 2.$$);
CALL phen_run('works');
SELECT pg_temp.why('works', 'beating', id) FROM works.beating;
SELECT phen_undefine('works', 'beat', cascade => true);
DROP TABLE beat;

SELECT pg_temp.failure('SELECT phen_why(' || arguments || ')')
FROM unnest(ARRAY[$$'works', 'runing', 1$$, $$'works', 'too_hot', 1$$, $$'works', 'reading', 1$$,
                  $$'works', 'running', -1$$, $$'works', 'running', NULL$$, $$'works', NULL, 1$$,
                  $$'works', 'running"; DROP TABLE reading; --', 1$$, $$'nowhere', 'running', 1$$]) arguments;

-- The table must be that of the present definition, and have its columns.
SELECT id AS hot_run FROM works.hot_run \gset
BEGIN;
SELECT count(*) FROM phen_define('works', 'hidden event too_hot(P) := reading(P, _, 30).');
SELECT pg_temp.failure(format($$SELECT phen_why('works', 'hot_run', %s)$$, :hot_run));
ROLLBACK;
BEGIN;
ALTER TABLE works.hot_run ALTER p TYPE text;
SELECT pg_temp.failure(format($$SELECT phen_why('works', 'hot_run', %s)$$, :hot_run));
ROLLBACK;

-- Input that has changed since the last run no longer bears a detection out.
BEGIN;
UPDATE reading SET heat = 99 WHERE ts = 20;
SELECT pg_temp.why('works', 'calm', id) FROM works.calm WHERE start_time = to_timestamp(20);
ROLLBACK;

-- After a purge, the tables of lower definitions and the later rows remain.
BEGIN;
DELETE FROM reading WHERE ts < 25;
SELECT pg_temp.why('works', 'hot_run', :hot_run);
DELETE FROM reading;
SELECT pg_temp.why('works', 'hot_run', :hot_run);
ROLLBACK;

-- With an index on the entity, it reads pump 1's seven rows at most twice, and the planner looks at a few more.
INSERT INTO reading SELECT pump, 100, 0, 0 FROM generate_series(10, 5000) pump;
CREATE INDEX ON reading (pump, ts);
ANALYZE reading;
CREATE FUNCTION pg_temp.rows_read() RETURNS bigint
RETURN (SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relid = 'reading'::regclass);
BEGIN;
SELECT pg_temp.rows_read() AS before \gset
SELECT count(*) FROM phen_why('works', 'hot_run', :hot_run);
SELECT pg_temp.rows_read() - :before BETWEEN 7 AND 20;
COMMIT;
DROP FUNCTION pg_temp.rows_read;

-- A tree that doubles at every level is cut short, and can be cancelled.
SELECT count(*) FROM phen_define('works', 'hidden event e0(P) := too_hot(P). event top(P) := e40(P).' || (
    SELECT string_agg(format(' hidden event e%s(P) := e%2$s(P) and e%2$s(P).', n, n - 1), '')
    FROM generate_series(1, 40) n));
CALL phen_run('works');
SELECT id AS top FROM works.top \gset
SELECT max(depth) FROM phen_why('works', 'top', :top);
SET statement_timeout = '50ms';
SELECT count(*) FROM generate_series(1, 1000) n, phen_why('works', 'top', :top + 0 * n);
RESET statement_timeout;
SELECT current_setting('transaction_read_only'), current_setting('search_path');
\i test/regress/questions_end.sql
