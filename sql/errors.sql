-- A condition that raises an error: whom the error names, and what on_error => 'skip' does with the row.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE TABLE meters (meter int, ts timestamptz, divisor int, note text);
CREATE TABLE tariffs (name, factor) AS VALUES ('day', 1), ('night', 2);
INSERT INTO meters VALUES (1, minute(10), 2, '1'), (7, minute(20), 0, '2'), (1, minute(30), 5, 'three'), (2, minute(40), 1, '4');
CREATE VIEW rejects AS SELECT input, time::time, "values", definition, error FROM phen_rejects ORDER BY 4, 2, 3;

CREATE PROCEDURE start_over(definitions text, on_error text) LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
    PERFORM phen_drop('m', if_exists => true);
    PERFORM phen_create('m', '10 minutes', '30 minutes', on_error => on_error, follow_changes => true);
    PERFORM phen_define('m', 'input event r(meter, divisor, note) from meters at ts.
                              input static tariff(name, factor) from tariffs.' || definitions);
END
$$;

-- Each way in which a condition is run: a test of one column, a value for the head, a search, a later level, a pair
-- of instants, and a definition with no entity.
CREATE TABLE ways (text) AS VALUES
    ('event out(M) := r(M, D, _) and 10 / D > 1.'),
    ('event out(M, N) := r(M, D, _) and N is 10 / D.'),
    ('event out(M) := r(M, D, N) and D < N::int + 9.'),
    ('hidden event e(M, D) := r(M, D, _). event out(M) := e(M, D) and 10 / D > 1.'),
    ('state out(M) := r(M, _, N) <@ 3600 with N::int > prev(N)::int.'),
    ('event out := r(_, D, _) and 10 / D > 1.');
SELECT format('CALL start_over(%L, ''stop'')', text), 'CALL phen_run(''m'')' FROM ways \gexec
SELECT format('CALL start_over(%L, ''skip'')', text), 'CALL phen_run(''m'')', 'SELECT count(*) FROM m.out', 'TABLE rejects'
FROM ways \gexec

-- The row is listed once, however often it is read. Mending it is a late change.
CALL start_over('event out(M) := r(M, D, _) and 10 / D > 1.', 'skip');
CALL phen_run('m');
CALL phen_refresh('m');
SELECT count(*) FROM phen_rejects;
SELECT rows_skipped FROM phen_runs ORDER BY run_id;
SELECT count(*) FROM phen_preview('m', 'event other(M) := r(M, D, _) and 10 / D > 1.');
UPDATE meters SET divisor = 1 WHERE meter = 7;
CALL phen_run('m');
SELECT meter, start_time::time FROM (SELECT m AS meter, start_time FROM m.out) o ORDER BY 2;

-- A bad static row is the one that is listed, and the others still count.
INSERT INTO tariffs VALUES ('free', 0);
CALL start_over('event out(M, T) := r(M, D, _) and tariff(T, F) and D / F >= 0.', 'stop');
CALL phen_run('m');
SELECT phen_alter('m', on_error => 'skip');
CALL phen_run('m');
SELECT t, count(*) FROM m.out GROUP BY 1 ORDER BY 1;
TABLE rejects;
UPDATE tariffs SET factor = 3 WHERE name = 'free';
CALL phen_run('m');
SELECT t, count(*) FROM m.out GROUP BY 1 ORDER BY 1;

-- A row that fails with every static row is listed itself.
CALL start_over('event out(M, T) := r(M, _, N) and tariff(T, F) and N::int * F > 0.', 'skip');
CALL phen_run('m');
TABLE rejects;

-- A function that fails halfway through a query is rolled back, and goes on working.
CREATE FUNCTION checked(int) RETURNS boolean STABLE LANGUAGE plpgsql AS $$
BEGIN
    PERFORM 1 / (factor - $1) FROM tariffs;
    RETURN true;
END $$;
CREATE FUNCTION looked_up(int) RETURNS boolean STABLE LANGUAGE sql AS 'SELECT bool_and(1 / (factor - $1) < 9) FROM tariffs';
CREATE TABLE few AS TABLE meters;
INSERT INTO meters SELECT n, minute(50), n % 10, '' FROM generate_series(100, 3099) n;
CALL start_over('event a(M) := r(M, D, _) and checked(D). event b(M) := r(M, D, _) and looked_up(D).', 'skip');
\set VERBOSITY terse
CALL phen_run('m');
SELECT (SELECT count(*) FROM m.a), (SELECT count(*) FROM m.b), count(*) FROM meters WHERE divisor NOT IN (1, 2, 3);

-- The list is bounded.
SELECT count(*) FROM phen_rejects;
\set VERBOSITY default

-- Parallel workers cannot skip, so the batch is done again without them.
CREATE TABLE many AS SELECT n % 100 AS meter, minute(n / 100) AS ts, (n <> 250000)::int AS divisor FROM generate_series(1, 500000) n;
CREATE INDEX ON many (ts);
ANALYZE many;
SELECT phen_create('p');
SELECT count(*) FROM phen_define('p', 'input event r(meter, divisor) from many at ts. state out(M) := r(M, D) and 1 / D = 1 ~> r(M, _).');
DO $$
DECLARE
    context text;
BEGIN
    CALL phen_run('p');
EXCEPTION WHEN division_by_zero THEN
    GET STACKED DIAGNOSTICS context = PG_EXCEPTION_CONTEXT;
    RAISE NOTICE '%', substring(context FROM 'in definition[^\n]*');
END $$;
SELECT phen_alter('p', on_error => 'skip');
CALL phen_run('p');
SELECT count(*) FROM p.out;
SELECT phen_drop('p');

-- A reader sees a reject only if it may select all that the definition reads.
DELETE FROM meters WHERE meter >= 100;
CALL start_over('event out(M, T) := r(M, _, N) and tariff(T, F) and N::int * F > 0.', 'skip');
SET client_min_messages = error;
CALL phen_run('m');
RESET client_min_messages;
CREATE ROLE regress_reader;
GRANT USAGE ON SCHEMA m TO regress_reader;
CREATE FUNCTION seen() RETURNS bigint SET role = regress_reader RETURN (SELECT count(*) FROM phen_rejects);
SELECT seen();
GRANT SELECT (meter, ts, divisor) ON meters TO regress_reader;
GRANT SELECT ON tariffs TO regress_reader;
SELECT seen();
GRANT SELECT (note) ON meters TO regress_reader;
SELECT seen();
ALTER TABLE meters ENABLE ROW LEVEL SECURITY;
SELECT seen();
ALTER TABLE meters DISABLE ROW LEVEL SECURITY;
REVOKE SELECT ON tariffs FROM regress_reader;
SELECT seen();

-- With another source, the input's rejects go.
SELECT count(*) FROM phen_define('m', 'input event r(meter, divisor, note) from few at ts.');
SELECT count(*) FROM phen_rejects;

SELECT phen_drop('m');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
DROP ROLE regress_reader;
