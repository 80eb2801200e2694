-- Rows that arrive or change behind the window are repaired by the next run.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE TABLE ais AS SELECT *, ''::text AS note FROM reports(0, 590);
CALL start_stream('sea');
CREATE VIEW notes AS SELECT * FROM phen_catalog.change_log
WHERE input_id IN (SELECT id FROM phen_catalog.phenomenon WHERE tracked_table = 'ais'::regclass);
SELECT run_and_compare('sea');

-- A repair reads one vessel, from shortly before the late row. With the window, that is 25 rows of 241.
INSERT INTO ais VALUES (1, minute(455), 0);
SELECT run_and_compare('sea');
SELECT * FROM last_run;

-- A late row within the window needs no repair.
INSERT INTO ais VALUES (2, minute(585), 0);
SELECT run_and_compare('sea');
SELECT * FROM last_run;

COPY ais (mmsi, ts, sog) FROM stdin;
2	2024-01-01 01:15+00	0
9	2024-01-01 00:05+00	30
\.
SELECT run_and_compare('sea');

-- An update of a value, of a time, of the vessel, and of a column that the stream does not read.
UPDATE ais SET sog = 30 WHERE mmsi = 3 AND ts = minute(140);
SELECT run_and_compare('sea');
UPDATE ais SET ts = minute(335) WHERE mmsi = 3 AND ts = minute(90);
SELECT run_and_compare('sea');
UPDATE ais SET mmsi = 8 WHERE mmsi = 4 AND ts = minute(210);
SELECT run_and_compare('sea');
UPDATE ais SET note = 'seen';
SELECT count(*) FROM notes;

MERGE INTO ais USING (VALUES (1, minute(20), 22), (1, minute(195), 0)) fix (mmsi, ts, sog)
ON ais.mmsi = fix.mmsi AND ais.ts = fix.ts
WHEN MATCHED THEN UPDATE SET sog = fix.sog
WHEN NOT MATCHED THEN INSERT VALUES (fix.mmsi, fix.ts, fix.sog);
SELECT run_and_compare('sea');

CREATE UNIQUE INDEX ON ais (mmsi, ts);
INSERT INTO ais VALUES (2, minute(260), 21), (2, minute(315), 0)
ON CONFLICT (mmsi, ts) DO UPDATE SET sog = excluded.sog;
SELECT run_and_compare('sea');

-- A detection whose end moves keeps its id.
SELECT id AS old_id FROM sea.stopped WHERE v = 4 AND start_time = minute(360) \gset
INSERT INTO ais VALUES (4, minute(415), 5);
SELECT run_and_compare('sea');
SELECT end_time FROM sea.stopped WHERE id = :old_id;

-- A row that is deleted within the window is withdrawn.
DELETE FROM ais WHERE mmsi = 2 AND ts = minute(585);
SELECT run_and_compare('sea');

-- A report from 2099 does not move the clock, and one from 1970 costs only its own vessel.
INSERT INTO ais VALUES (1, '2099-01-01', 30), (2, '1970-01-01', 0);
INSERT INTO ais SELECT * FROM reports(600, 610);
SELECT run_and_compare('sea');
SELECT query_time FROM phen_streams WHERE stream = 'sea';
SELECT rows_read < 100 FROM last_run;

-- Rows without a usable time or a vessel fail neither the writer nor the run.
INSERT INTO ais VALUES (1, NULL, 0), (1, 'infinity', 0), (1, '-infinity', 0), (NULL, minute(100), 0);
CALL phen_run('sea');
SELECT run_and_compare('sea');

-- Savepoints. A run that is rolled back must leave the late row to the next one.
BEGIN;
SAVEPOINT attempt;
INSERT INTO ais VALUES (1, minute(305), 0);
ROLLBACK TO attempt;
INSERT INTO ais VALUES (3, minute(305), 0);
SAVEPOINT attempt;
CALL phen_run('sea');
ROLLBACK TO attempt;
COMMIT;
SELECT run_and_compare('sea');

BEGIN;
INSERT INTO ais VALUES (1, minute(65), 30);
ROLLBACK;
SELECT count(*) FROM notes;

BEGIN;
INSERT INTO ais VALUES (1, minute(65), 30);
SET TRANSACTION READ ONLY;
COMMIT;
SELECT run_and_compare('sea');

-- Writes and runs in turn, in one transaction.
BEGIN;
INSERT INTO ais SELECT * FROM reports(620, 700);
CALL phen_run('sea');
INSERT INTO ais VALUES (1, minute(625), 30), (2, minute(625), 30);
SELECT run_and_compare('sea');
SELECT rows_late FROM last_run;
COMMIT;

-- The lowest memory limit does not fail a writer, however many vessels it brings.
SET phen.memory_limit = '1MB';
INSERT INTO ais SELECT 1000 + n, '2099-01-01', 0 FROM generate_series(1, 50000) n;
RESET phen.memory_limit;
SELECT sum(cardinality(entities)) FROM notes;
DELETE FROM ais WHERE mmsi > 1000;

-- A definition that no vessel divides.
SELECT * FROM phen_define('sea', 'state anyone_stopped := start(stopped(_)) ~> end(stopped(_)).');
SELECT run_and_compare('sea');
INSERT INTO ais VALUES (3, minute(185), 0);
SELECT run_and_compare('sea');

-- A repair goes from one type of entity to another, which must not look up a static input among the first's entities.
CREATE TABLE watched AS SELECT '0' AS speed;
CREATE TABLE speeds AS SELECT DISTINCT sog::text AS speed, ts FROM ais WHERE ts >= minute(0);
SELECT phen_create('two_kinds', '10 minutes', '30 minutes');
SELECT count(*) FROM phen_define('two_kinds', $$
    input event ais(mmsi, sog) from ais at ts.
    input event speeds(speed) from speeds at ts.
    input static watched(speed) from watched.
    state reporting(V) := ais(V, _) <@ '15 minutes'.
    state kept_up(S) := (speeds(S) <@ '15 minutes') and watched(S).
    dynamic resumed(S) := kept_up(S) before kept_up(S).
$$);
CALL phen_run('two_kinds');
CALL phen_refresh('two_kinds', minute(330));
SELECT run_and_compare('two_kinds');
SELECT phen_drop('two_kinds');

-- Writing to the source and dropping the stream together leaves no notes behind.
BEGIN;
INSERT INTO ais VALUES (3, minute(186), 0);
SELECT phen_drop('sea');
COMMIT;
SELECT count(*) FROM phen_catalog.change_log WHERE input_id NOT IN (SELECT id FROM phen_catalog.phenomenon);

-- Intervals, with text for the vessel and Unix seconds for time.
CREATE TABLE visits (vessel text, arrived bigint, left_at bigint);
INSERT INTO visits VALUES ('Ada', 1000, 2000), ('Ada', 5000, NULL), ('Bo', 1000, 3000), ('Bo', 90000, 91000);
SELECT phen_create('port');
SELECT count(*) FROM phen_define('port', $$
    input state visit(vessel) from visits between arrived and left_at.
    state long_visit(V) := filter(visit(V), greater(1500)).
$$);
SELECT run_and_compare('port');
UPDATE visits SET left_at = 5500 WHERE left_at IS NULL;
SELECT run_and_compare('port');
INSERT INTO visits VALUES ('Ada', 2000, 2600);
SELECT run_and_compare('port');
UPDATE visits SET arrived = 2900 WHERE vessel = 'Bo' AND arrived = 1000;
SELECT run_and_compare('port');
SELECT phen_drop('port');

-- Vessels of other types: each late row costs its own vessel's three rows, and no other's.
CREATE DOMAIN call_sign AS varchar(8);
SELECT format($sql$
    CREATE TABLE named AS SELECT (%2$s)::%1$s AS mmsi, ts, sog FROM reports(0, 590);
    SELECT FROM phen_create('sea', '10 minutes', '10 minutes');
    SELECT FROM phen_define('sea', 'input event ais(mmsi, sog) from named at ts. state stopped(V) := ais(V, 0) ~> ais(V, _).');
    CALL phen_run('sea');
    INSERT INTO named SELECT (%2$s)::%1$s, ts, 0 FROM reports(575, 575, vessels => 1);
    SELECT %1$L, run_and_compare('sea');
    SELECT rows_read FROM last_run;
    SELECT FROM phen_drop('sea');
    DROP TABLE named$sql$, type, value) AS script
FROM (VALUES ('smallint', 'mmsi'), ('numeric(4, 1)', 'mmsi'), ('char(5)', 'mmsi'), ('call_sign', 'mmsi'),
             ('uuid', 'md5(mmsi::text)'), ('text', 'repeat(md5(mmsi::text), 70)')) types (type, value)
\set ECHO none
\gexec
\set ECHO all

-- Of 3,000 vessels, whose names have every length up to 21, each second one is late. Only those are read again.
CREATE TABLE named AS
SELECT lpad(mmsi::text, greatest(mmsi % 22, length(mmsi::text)), '-') AS mmsi, ts, sog, mmsi AS number
FROM reports(560, 590, vessels => 3000);
UPDATE named SET mmsi = '' WHERE number = 2;
SELECT FROM phen_create('sea', '10 minutes', '10 minutes');
SELECT count(*) FROM phen_define('sea', 'input event ais(mmsi, sog) from named at ts. state stopped(V) := ais(V, 0) ~> ais(V, _).');
CALL phen_run('sea');
INSERT INTO named SELECT mmsi, ts + interval '5 minutes', 0 FROM named WHERE number % 2 = 0 AND ts IN (minute(570), minute(580));
SELECT run_and_compare('sea');
SELECT * FROM last_run;
SELECT FROM phen_drop('sea');
DROP TABLE named;

-- A writer may drop the type of the vessels that it has written.
CREATE TYPE hull AS (yard int, number int);
CREATE TABLE named (mmsi hull, ts timestamptz);
SELECT FROM phen_create('sea');
SELECT count(*) FROM phen_define('sea', 'input event ais(mmsi) from named at ts. event heard(V) := ais(V).');
BEGIN;
SET LOCAL client_min_messages = warning;
INSERT INTO named VALUES ((1, 2), minute(0));
DROP TYPE hull CASCADE;
COMMIT;
SELECT FROM phen_drop('sea');
DROP TABLE named;

-- Sources that cannot be tracked say so, and phen_refresh takes in their late rows.
CREATE VIEW ais_view AS SELECT * FROM ais WHERE isfinite(ts);
CALL start_stream('sea', 'ais_view');
SELECT untracked_inputs FROM phen_streams WHERE stream = 'sea';
INSERT INTO ais VALUES (4, minute(75), 30);
CALL phen_refresh('sea', minute(60));
SELECT run_and_compare('sea');

CREATE FOREIGN DATA WRAPPER fleet_wrapper;
CREATE SERVER fleet_server FOREIGN DATA WRAPPER fleet_wrapper;
CREATE FOREIGN TABLE remote (mmsi int, ts timestamptz) SERVER fleet_server;
CREATE MATERIALIZED VIEW copied AS SELECT * FROM ais;
CREATE TABLE parent (mmsi int, ts timestamptz);
CREATE TABLE child () INHERITS (parent);
SELECT count(*) FROM phen_define('sea', $$
    input event remote(mmsi) from remote at ts.
    input event copied(mmsi) from copied at ts.
    input event parent(mmsi) from parent at ts.
    input event child(mmsi) from child at ts.
$$);
SELECT untracked_inputs FROM phen_streams WHERE stream = 'sea';

-- So does one that stops being trackable.
CREATE TABLE grandchild () INHERITS (child);
SELECT 'child' = ANY (untracked_inputs) FROM phen_streams WHERE stream = 'sea';
DROP TABLE grandchild;
ALTER TABLE child DISABLE TRIGGER USER;
SELECT 'child' = ANY (untracked_inputs) FROM phen_streams WHERE stream = 'sea';

SELECT phen_drop('sea');
DROP FOREIGN DATA WRAPPER fleet_wrapper CASCADE;
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
