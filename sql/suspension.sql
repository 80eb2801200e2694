-- With on_error => 'skip', a definition that cannot be computed waits while the rest go on, and then catches up.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE TABLE ais (mmsi int, ts timestamptz, sog real);
CREATE TABLE alarms (mmsi int, ts timestamptz);
CREATE TABLE switches AS SELECT true AS works;
CREATE FUNCTION is_fast(real) RETURNS boolean STABLE LANGUAGE plpgsql AS $$
BEGIN
    IF NOT (SELECT works FROM switches) THEN
        RAISE insufficient_privilege USING MESSAGE = 'switched off';
    END IF;
    RETURN $1 > 5;
END $$;
CREATE VIEW health AS SELECT query_time::time, status, suspended, last_error FROM phen_streams WHERE stream = 'sea';

CREATE PROCEDURE start_over(more text) LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
    PERFORM phen_drop('sea', if_exists => true, cascade => true);
    TRUNCATE ais;
    UPDATE switches SET works = true;
    INSERT INTO ais SELECT * FROM reports(0, 430);
    CALL start_stream('sea');
    PERFORM phen_alter('sea', on_error => 'skip');
    PERFORM phen_define('sea', more);
    CALL phen_run('sea');
END
$$;
CREATE PROCEDURE feed(first int, last int) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO ais SELECT * FROM reports(first, last);
    CALL phen_run('sea');
END
$$;
\set fast 'state fast(V) := ais(V, S) and is_fast(S) ~> ais(V, _). dynamic sets_off(V) := stopped(V) meets fast(V). state any_fast := fast(_).'

-- It keeps its open detections and their ids, and sees the rows that came late meanwhile.
CALL start_over(:'fast');
CREATE TABLE were_open AS SELECT id, v, start_time FROM sea.fast WHERE end_time IS NULL;
UPDATE switches SET works = false;
CALL feed(440, 600);
TABLE health;
SELECT max(start_time)::time FROM sea.stopped UNION ALL SELECT max(start_time)::time FROM sea.fast;
SET client_min_messages = error;
INSERT INTO ais VALUES (2, minute(25), 9), (9, minute(475), 9);
CALL feed(610, 900);
RESET client_min_messages;
UPDATE switches SET works = true;
SELECT run_and_compare('sea');
TABLE health;
SELECT count(*), count(f.id) FROM were_open LEFT JOIN sea.fast f USING (id, v, start_time);

-- In small batches, and across a rewind and a change to what it uses.
CALL start_over(:'fast');
SET client_min_messages = error;
SET phen.batch_rows = 40;
UPDATE switches SET works = false;
CALL feed(440, 900);
CALL phen_rewind('sea', minute(200));
SELECT count(*) FROM phen_define('sea', 'state stopped(V) := ais(V, S) and S <= 0.4 ~> ais(V, S2) and S2 > 5.');
CALL phen_run('sea');
SELECT suspended FROM health;
UPDATE switches SET works = true;
SELECT run_and_compare('sea');
RESET phen.batch_rows;

-- Under 'stop' the error names the definition, and nothing moves.
UPDATE switches SET works = false;
CALL feed(910, 950);
SELECT phen_alter('sea', on_error => 'stop');
INSERT INTO ais SELECT * FROM reports(960, 990);
CALL phen_run('sea');
UPDATE switches SET works = true;
SELECT run_and_compare('sea');
RESET client_min_messages;

-- A dropped function, a dropped source, a missing parameter, and a constraint on a detection table.
CREATE FUNCTION is_slow(real) RETURNS boolean IMMUTABLE RETURN $1 < 5;
CREATE TABLE limits (name, value) AS VALUES ('top', 20);
CALL start_over($$input event alarm(mmsi) from alarms at ts. input parameters setting(name, value) from limits.
                  state slow(V) := ais(V, S) and is_slow(S) ~> ais(V, _).
                  event alarmed(V) := alarm(V) in stopped(V).
                  event too_fast(V) := ais(V, S) and S > $top.$$);
DROP FUNCTION is_slow;
DELETE FROM limits;
ALTER TABLE sea.speeding ADD CONSTRAINT early CHECK (start_time < minute(440));
\set VERBOSITY terse
DROP TABLE alarms CASCADE;
INSERT INTO ais SELECT * FROM reports(440, 600);
CALL phen_run('sea');
\set VERBOSITY default
SELECT query_time, suspended FROM health;
CREATE FUNCTION is_slow(real) RETURNS boolean IMMUTABLE RETURN $1 < 5;
INSERT INTO limits VALUES ('top', 20);
ALTER TABLE sea.speeding DROP CONSTRAINT early;
CREATE TABLE alarms AS SELECT 1 AS mmsi, minute(490) AS ts;
SELECT count(*) FROM phen_define('sea', 'input event alarm(mmsi) from alarms at ts.');
SELECT run_and_compare('sea');

-- A retention waits for it. After a purge by hand it starts again, and takes the hole for no silence.
CALL start_over(:'fast' || $$ state silent(V) := ais(V, S) and is_fast(S) >=@ '3 hours'.$$);
SELECT phen_retain('sea', '1 hour');
SET client_min_messages = error;
UPDATE switches SET works = false;
CALL feed(440, 3000);
SELECT horizon FROM phen_streams;
SELECT phen_retain('sea', NULL);
DELETE FROM ais WHERE ts < minute(2000);
RESET client_min_messages;
UPDATE switches SET works = true;
CALL phen_run('sea');
SELECT count(*) FROM sea.silent;
SELECT count(*) FILTER (WHERE start_time > minute(2000)), count(*) FILTER (WHERE end_time IS NULL) FROM sea.fast;
SELECT suspended, last_error FROM health;

-- Running out of memory names the definition that held the most, and the others go on.
CALL start_over('event same(V) := ais(V, _).');
SELECT count(*) FROM phen_define('sea', 'state pair(A, B) := reporting(A) intersection reporting(B).');
INSERT INTO ais SELECT * FROM reports(440, 450, 900);
SET phen.memory_limit = '16MB';
SELECT phen_alter('sea', on_error => 'stop');
CALL phen_run('sea');
SELECT phen_alter('sea', on_error => 'skip');
CALL phen_run('sea');
SELECT query_time, suspended FROM health;
RESET phen.memory_limit;
SELECT phen_undefine('sea', 'pair');
SELECT run_and_compare('sea');
TABLE health;

SELECT phen_drop('sea');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
