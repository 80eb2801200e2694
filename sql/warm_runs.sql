-- A session keeps a stream's plan from one run to the next, and passes over entities whose rows are the same. Nothing
-- that it keeps may be used once it is out of date.
\pset tuples_only on
\pset format unaligned
CREATE ROLE regress_keeper;
CREATE ROLE regress_heir;
CREATE SCHEMA warm AUTHORIZATION regress_keeper;
GRANT USAGE ON SCHEMA warm TO regress_heir;
SELECT format('GRANT CREATE ON DATABASE %I TO regress_keeper', current_database()) \gexec
SET search_path = warm, public;
CREATE TABLE readings (k int, v int, t int);
CREATE TABLE limits (name, value) AS VALUES ('high', 10);
CREATE TABLE watched AS SELECT generate_series(1, 3) AS k;
GRANT SELECT, TRIGGER ON readings, limits, watched TO regress_keeper, regress_heir;

-- The planner calls this, and so it shows each compilation.
CREATE FUNCTION zero() RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RAISE NOTICE 'compiled'; RETURN 0; END $$;
-- The planner puts this one's body into the plan.
CREATE FUNCTION scaled(v int) RETURNS int IMMUTABLE LANGUAGE sql RETURN v;
-- Only an evaluation calls this.
CREATE FUNCTION seen(k int) RETURNS boolean STABLE LANGUAGE plpgsql AS $$
BEGIN
    RAISE INFO 'evaluated %', k;
    RETURN true;
END $$;

SET ROLE regress_keeper;
SELECT phen_create('plant', '1 second', '100 seconds', follow_changes => true);
SET client_min_messages = warning;
SELECT count(*) FROM phen_define('plant', $$
    input event reading(k, v) from readings at t.
    input static watched(k) from watched.
    input parameters setting(name, value) from limits.
    state hot(K) := reading(K, V) and scaled(V) > $high + zero() and watched(K) ~> reading(K, _).
    hidden state lasting(K) := filter(hot(K), greater(20)).
    state alarm(K) := lasting(K) and seen(K).
$$);
RESET client_min_messages;
RESET ROLE;

CREATE FUNCTION run(until int) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    CALL phen_run('plant', to_timestamp(until));
    RETURN (SELECT string_agg(format('%s:[%s,%s]', k, date_part('epoch', start_time), date_part('epoch', end_time)), ' ' ORDER BY k, start_time)
            FROM plant.alarm);
END $$;
CREATE VIEW stored AS
SELECT entity, m.xmin::text AS version FROM phen_catalog.working_memory m JOIN phen_catalog.stream s ON s.id = stream_id
WHERE s.name = 'plant';
CREATE TABLE before AS TABLE stored;

INSERT INTO readings VALUES (1, 15, 1), (2, 25, 10);
SELECT run(21);
-- Nothing is compiled or evaluated, until a deadline comes.
SELECT run(22);
SELECT run(30);

-- A row that changes no result is evaluated, but nothing is stored until a row leaves the window.
INSERT INTO before TABLE stored;
INSERT INTO readings VALUES (1, 15, 32);
SELECT run(32);
SELECT count(*) FROM (TABLE stored EXCEPT TABLE before) d;
SELECT run(102);
SELECT entity FROM (TABLE stored EXCEPT TABLE before) d;

-- A row in the window changes unseen by triggers.
ALTER TABLE readings DISABLE TRIGGER ALL;
SELECT run(103);
UPDATE readings SET v = 0 WHERE t = 32;
SELECT run(104);
UPDATE readings SET v = 15 WHERE t = 32;
SELECT run(105);
ALTER TABLE readings ENABLE TRIGGER ALL;

-- From here on, only the results are shown.
CREATE OR REPLACE FUNCTION seen(k int) RETURNS boolean STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN true; END $$;
SET client_min_messages = warning;
INSERT INTO readings VALUES (1, 15, 106), (2, 25, 106), (3, 12, 106);
SELECT run(130);

-- A rollback.
BEGIN;
INSERT INTO readings VALUES (3, 0, 131);
SELECT run(131);
ROLLBACK;
SELECT run(132);

-- A parameter, a static row and a definition, and one that is rolled back.
UPDATE limits SET value = 14;
SELECT run(133);
DELETE FROM watched WHERE k = 1;
SELECT run(134);
SELECT count(*) FROM phen_define('plant', 'hidden state lasting(K) := filter(hot(K), greater(200)).');
SELECT run(135);
BEGIN;
SELECT count(*) FROM phen_define('plant', 'hidden state lasting(K) := filter(hot(K), greater(1)).');
SELECT run(136);
ROLLBACK;
SELECT run(137);
SELECT count(*) FROM phen_define('plant', 'hidden state lasting(K) := filter(hot(K), greater(20)).');
SELECT run(138);

-- A replaced function applies to the window, whose row at 106 makes 3 hot again.
CREATE OR REPLACE FUNCTION scaled(v int) RETURNS int IMMUTABLE LANGUAGE sql RETURN 2 * v;
SELECT run(139);

-- A policy hides that row.
CREATE POLICY no_threes ON readings USING (k <> 3);
ALTER TABLE readings ENABLE ROW LEVEL SECURITY;
SELECT run(140);
ALTER TABLE readings DISABLE ROW LEVEL SECURITY;
SELECT run(141);

-- Rights are the present owner's, as they are now.
SELECT phen_alter('plant', on_error => 'stop');
\set VERBOSITY terse
REVOKE EXECUTE ON FUNCTION seen FROM PUBLIC;
SELECT run(142);
GRANT EXECUTE ON FUNCTION seen TO regress_keeper;
SELECT run(143);
REVOKE SELECT ON readings FROM regress_keeper;
SELECT run(144);
GRANT SELECT ON readings TO regress_keeper;
SELECT run(145);
ALTER SCHEMA plant OWNER TO regress_heir;
SELECT run(146);
GRANT EXECUTE ON FUNCTION seen TO regress_heir;
SELECT run(147);

-- A renamed view.
ALTER VIEW plant._reading_input RENAME TO _renamed;
SELECT run(148);

SELECT phen_drop('plant');
DROP SCHEMA warm CASCADE;
DROP OWNED BY regress_keeper, regress_heir;
DROP ROLE regress_keeper, regress_heir;
