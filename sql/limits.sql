-- The limits on definitions, on memory and on time.
\i test/regress/helpers.sql
CREATE TABLE reports AS SELECT v, 0 AS speed, '' AS note, v % 3 AS t FROM generate_series(1, 20000) v;
SELECT phen_create('limits');
CALL pg_temp.define('limits', $$
    input event report(v, speed, note) from reports at t.
    input static known(v) from reports.
    hidden state slow(V) := report(V, S, _) and S < 1 ~> report(V, _, _).$$);

PREPARE try AS SELECT split_part(pg_temp.refusal('limits', $1), E'\n', 1);
CREATE FUNCTION pg_temp.series(pattern text, count int, separator text) RETURNS text
RETURN (SELECT string_agg(format(pattern, i), separator) FROM generate_series(1, count) i);
EXECUTE try(repeat(' ', 1024 * 1024 + 1));
EXECUTE try('state a(V) := ' || repeat('(', 100000) || 'slow(V)' || repeat(')', 100000) || '.');
EXECUTE try('event a(V) := report(V, S, _) and ' || repeat('not ', 100000) || 'S > 1.');
EXECUTE try('dynamic a(V) := slow(V)' || repeat(' before slow(V)', 1000) || '.');
EXECUTE try('state a(V) := slow(V)' || repeat(' union slow(V)', 5000) || '.');
EXECUTE try(pg_temp.series('hidden state a%s(V) := slow(V).', 1001, ' '));
EXECUTE try(pg_temp.series('hidden state a%s(V) := slow(V).', 998, ' '));
EXECUTE try('event a(' || pg_temp.series('V%s', 33, ',') || ') := report(V1, _, _).');
EXECUTE try('event a := ' || pg_temp.series('report(V%s, _, _)', 257, ' or ') || '.');
EXECUTE try('state ' || repeat('a', 64) || '(V) := slow(V).');

-- At the limits, all is well.
BEGIN;
EXECUTE try(rpad('hidden state a(V) := slow(V).', 1024 * 1024));
EXECUTE try('hidden state a(V) := ' || repeat('(', 90) || 'slow(V)' || repeat(')', 90) || '.');
EXECUTE try('hidden event a := ' || pg_temp.series('report(V%s, _, _)', 256, ' or ') || '.');
SELECT phen_undefine('limits', 'a');
EXECUTE try(pg_temp.series('hidden state a%s(V) := slow(V).', 997, ' '));
ROLLBACK;

-- Runs that would take hours, or all memory, stop and change nothing.
CALL pg_temp.define('limits', 'event huge(A) := report(A, _, _) and known(B) and known(C) and A + B + C < 0.');
SET statement_timeout = '300 ms';
\set VERBOSITY terse
CALL phen_run('limits');
\set VERBOSITY default
RESET statement_timeout;
CALL pg_temp.define('limits', 'event huge(A, B) := report(A, _, _) and report(B, _, _).');
SET phen.memory_limit = '16 MB';
CALL phen_run('limits');
\echo :SQLSTATE
SELECT query_time, (SELECT count(*) FROM limits.huge) FROM phen_streams WHERE stream = 'limits';

-- They gave their memory back, so the next has room.
SELECT count(*) FROM pg_backend_memory_contexts WHERE name LIKE 'phen%';
CALL pg_temp.define('limits', 'event huge(A) := report(A, _, _).');
CALL phen_run('limits');
SELECT count(*) FROM limits.huge;

-- A batch whose rows fit, but whose evaluation does not, is done again in smaller ones, with or without workers.
CREATE TABLE pulse AS SELECT n AS t, n % 50 AS source FROM generate_series(1, 20000) n;
CREATE FUNCTION pg_temp.fan_out(stream text) RETURNS text LANGUAGE plpgsql AS $f$
DECLARE
    outcome text;
BEGIN
    PERFORM phen_create(stream, '1 second', '1 second');
    PERFORM phen_define(stream, $$
        input event pulse(source) from pulse at t.
        input static spoke(n) from spokes.
        hidden event beat() := pulse(_).
        hidden event echo(N) := beat() and spoke(N).
        state ringing() := echo(_) <@ 2.
    $$);
    CALL phen_run(stream);
    EXECUTE format('SELECT string_agg(start_time::text, '' '') FROM %I.ringing', stream) INTO outcome;
    RETURN outcome || ', in several batches: ' || (SELECT batches > 1 FROM phen_runs r WHERE r.stream = fan_out.stream);
END $f$;
CREATE TABLE spokes AS SELECT generate_series(1, 100) AS n;
SELECT pg_temp.fan_out('alone');
SET parallel_setup_cost = 0;
SELECT pg_temp.fan_out('helped');
RESET parallel_setup_cost;
SELECT phen_drop('alone'), phen_drop('helped');
DROP TABLE pulse, spokes;

-- An entity too long for an index.
CREATE TABLE log AS SELECT 1 AS t, string_agg(md5(i::text), '') AS message FROM generate_series(1, 100) i;
CALL pg_temp.define('limits', 'input event log(message) from log at t. event logged(M) := log(M).');
\set VERBOSITY terse
CALL phen_run('limits');
\set VERBOSITY default
DROP INDEX limits._logged_idx;
CALL phen_run('limits');
SELECT length(m) FROM limits.logged;

SELECT phen_drop('limits');
DROP TABLE reports, log;
