-- phen_preview.
\i test/regress/questions.sql

-- Before the first run it goes as far as that run would. Afterwards it stops at the query time, as the tables do.
SELECT pg_temp.preview('works', 'state on_duty(Pump, CrewName) := running(Pump) intersection shift(Pump, CrewName).');
CALL phen_run('works', to_timestamp(75));
SELECT pg_temp.preview('works', 'state again(P) := running(P).');
CALL phen_run('works');

-- `during` selects whole detections, however early they began.
SELECT pg_temp.preview('works', 'state again(P) := running(P).', tstzrange(to_timestamp(45), to_timestamp(70)));
SELECT pg_temp.preview('works', 'state again(P) := running(P).', 'empty');

-- A range with a start gives the same detections, whether the tables can answer it or not.
SELECT count(*) FROM phen_define('works', 'state on_shift(P, Crew) := shift(P, Crew).');
CALL phen_run('works');
CREATE TEMP VIEW ranges AS
SELECT definition, since, ARRAY(SELECT p::text FROM phen_preview('works', definition, wanted) p) AS recent,
       ARRAY(SELECT p::text FROM phen_preview('works', definition) p WHERE during && wanted) AS filtered
FROM unnest(ARRAY['state s(P) := filter(running(P), greater(20)).',
                  'state s(Crew, P) := (running(P) intersection on_shift(P, Crew)) and pump(P, north, _).',
                  'event e(P) := end(running(P)) in on_shift(P, blue) or start(hot_run(P)).',
                  'dynamic d(P) := end(running(P)) finishes running(P).',
                  'state s(P) := on_shift(P, _).',
                  'state s := running(_).',
                  'state s(P) := running(P) intersection (on_shift(P, Crew) and Crew <> green).',
                  'state s(P) := running(P) complement on_shift(P, red).',
                  'dynamic d(P) := running(P) before running(P).',
                  'event e(P) := too_hot(P) in running(P).',
                  'state running(P) := shift(P, red). state s(P) := running(P).']) definition,
     generate_series(0, 90, 5) since, tstzrange(to_timestamp(since), NULL) wanted;
SELECT count(*) FILTER (WHERE recent <> filtered) AS differ, count(DISTINCT definition) FILTER (WHERE recent <> '{}') FROM ranges;
-- The tables do answer the first four, since those need no input.
BEGIN;
DELETE FROM reading;
DELETE FROM shift;
SELECT definition FROM ranges WHERE since = 0 AND recent <> '{}';
ROLLBACK;
DROP VIEW ranges;
SELECT phen_undefine('works', 'on_shift');

-- The last definition is shown. Those before it add to the stream's, or stand in for them.
SELECT pg_temp.preview('works', 'event alarm := too_hot(_).');
SELECT pg_temp.preview('works', $$
    input event reading(pump, rpm, heat) from reading at ts.
    hidden event too_hot(P) := reading(P, _, Heat) and Heat >= 40.
    hidden dynamic seen(P) := hot_run(P).$$);

-- It stores nothing: it takes no transaction id, even where it could write.
BEGIN;
SELECT pg_temp.preview('works', 'state running(P) := reading(P, Rpm, _) and Rpm > 900 ~> reading(P, _, _).');
SELECT pg_current_xact_id_if_assigned() IS NULL, current_setting('transaction_read_only');
COMMIT;
BEGIN READ ONLY;
SELECT pg_temp.preview('works', 'dynamic again(P) := hot_run(P).');
COMMIT;

-- Neither batches nor parallel workers change it.
SET phen.batch_rows = 2;
SET parallel_setup_cost = 0;
SELECT pg_temp.preview('works', 'state again(P) := running(P) and pump(P, _, _).');
RESET phen.batch_rows;
RESET parallel_setup_cost;

-- Errors and warnings are those of phen_define.
SELECT left(preview, 5), preview = pg_temp.failure(format('SELECT phen_define(''works'', %L)', definition))
FROM unnest(ARRAY['state s(P) := running(P) union.',
                  'state s(P) := runing(P).',
                  'state s(P, Q) := running(P).',
                  'event e(P) := running(P).',
                  'event e(P) := reading(P, fast, _).',
                  'event e(P) := reading(P, R, _) and R > random().',
                  'state s(Id) := running(Id).',
                  'state s(P) := running(P). state s(P) := running(P).',
                  'state running(P) := start(running(P)) ~> too_hot(P).',
                  'event running(P) := too_hot(P).']) definition,
     pg_temp.failure(format('SELECT phen_preview(''works'', %L)', definition)) preview;
SELECT pg_temp.preview('works', 'state s(P) := reading(P, R, _) and R > 900 ~> reading(P, R, _) and R = 0.');

SELECT pg_temp.failure('SELECT phen_preview(' || arguments || ')')
FROM unnest(ARRAY[$$'works', '% nothing'$$,
                  $$'works', 'input event other(pump) from reading at ts. event e(P) := other(P).'$$,
                  $$'works', 'event e(P) := reading(P, R, _) and 1 / R > 0.'$$,
                  $$'works', NULL$$,
                  $$'nowhere', 'event e := too_hot(_).'$$]) arguments;

-- A preview that would take for ever can be cancelled.
SELECT phen_create('ticking', step => '1 second', resolution => '1 ms', since => '1000-01-01') \gset
SELECT count(*) FROM phen_define('ticking', 'input event reading(pump) from reading at ts.');
SET statement_timeout = '200ms';
SELECT count(*) FROM phen_preview('ticking', 'state quiet := not reading(_) ~> reading(_).');
RESET statement_timeout;
SELECT phen_drop('ticking');
\i test/regress/questions_end.sql
