-- What users do to a source, or to the stream's own objects, between runs.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE TABLE everything AS SELECT * FROM reports(0, 590);
CREATE TABLE ais AS SELECT *, ''::text AS note FROM everything;
CALL start_stream('sea');

-- Renamed and moved, the source keeps working, and definitions can still be added.
CREATE SCHEMA fleet_feed;
ALTER TABLE ais RENAME TO "AIS feed";
ALTER TABLE "AIS feed" RENAME mmsi TO vessel;
ALTER TABLE "AIS feed" RENAME ts TO seen_at;
ALTER TABLE "AIS feed" RENAME sog TO ts;
ALTER TABLE "AIS feed" DROP note;
ALTER TABLE "AIS feed" SET SCHEMA fleet_feed;
ALTER SCHEMA fleet_feed RENAME TO fleet_raw;
SELECT name FROM phen_define('sea', 'event still(V) := ais(V, 0).');
CALL phen_run('sea');
WITH late AS (INSERT INTO everything VALUES (1, minute(75), 0), (1, minute(600), 0) RETURNING *)
INSERT INTO fleet_raw."AIS feed" TABLE late;
SELECT run_and_compare('sea', 'everything');

-- Rewritten, it keeps working too.
VACUUM FULL fleet_raw."AIS feed";
WITH late AS (INSERT INTO everything VALUES (2, minute(75), 0) RETURNING *)
INSERT INTO fleet_raw."AIS feed" TABLE late;
SELECT run_and_compare('sea', 'everything');

-- Dropping it, or a column that is read, is refused.
\set VERBOSITY terse
DROP TABLE fleet_raw."AIS feed";
ALTER TABLE fleet_raw."AIS feed" DROP ts;
ALTER TABLE fleet_raw."AIS feed" ALTER ts TYPE float8;
\set VERBOSITY default

-- With CASCADE, detections stay, no trigger is left, and the error says how to go on.
SET client_min_messages = warning;
ALTER TABLE fleet_raw."AIS feed" DROP ts CASCADE;
SELECT count(*) FROM pg_trigger WHERE tgrelid = 'fleet_raw."AIS feed"'::regclass;
SELECT count(*) FROM sea.stopped;
CALL phen_run('sea');

CREATE TABLE fleet_raw.ais AS TABLE everything;
INSERT INTO fleet_raw.ais VALUES (3, minute(75), 0);
SELECT name FROM phen_define('sea', 'input event ais(mmsi, sog) from fleet_raw.ais at ts.');
SELECT run_and_compare('sea');

DROP SCHEMA fleet_raw CASCADE;
CALL phen_run('sea');
CREATE TABLE ais AS TABLE everything;
SELECT name FROM phen_define('sea', 'input event ais(mmsi, sog) from ais at ts.');
SELECT run_and_compare('sea');

-- A dropped detection table is made again.
DROP TABLE sea.stopped;
SELECT run_and_compare('sea');

-- A dropped trigger shows in the status, and phen_define puts it back.
SELECT format('DROP TRIGGER %I ON ais', tgname) AS drop_trigger FROM pg_trigger
WHERE tgrelid = 'ais'::regclass AND tgname LIKE '%insert' \gset
:drop_trigger;
SELECT untracked_inputs FROM phen_streams WHERE stream = 'sea';
SELECT name FROM phen_define('sea', 'input event ais(mmsi, sog) from ais at ts.');
SELECT untracked_inputs FROM phen_streams WHERE stream = 'sea';

-- Renaming the schema renames the stream, and nothing else can move it.
ALTER SCHEMA sea RENAME TO ocean;
INSERT INTO ais VALUES (4, minute(75), 0);
SELECT run_and_compare('ocean');
ALTER SCHEMA ocean RENAME TO sea;
ALTER SEQUENCE sea._detection_ids SET SCHEMA fleet;

-- Dropping the schema drops the stream.
DROP SCHEMA sea CASCADE;
SELECT count(*) FROM phen_streams WHERE stream = 'sea';
SELECT count(*) FROM pg_trigger WHERE tgrelid = 'ais'::regclass;
SELECT count(*) FROM phen_catalog.working_memory WHERE stream_id NOT IN (SELECT id FROM phen_catalog.stream);

-- DROP EXTENSION takes the triggers, and leaves the detections as ordinary tables.
CREATE TABLE parted (LIKE ais) PARTITION BY RANGE (ts);
CREATE TABLE part PARTITION OF parted DEFAULT;
INSERT INTO parted TABLE everything;
CALL start_stream('sea', 'parted');
BEGIN;
INSERT INTO parted VALUES (1, minute(5), 30);
DROP EXTENSION phen CASCADE;
SELECT count(*) FROM pg_trigger WHERE tgrelid IN ('parted'::regclass, 'part'::regclass);
INSERT INTO parted VALUES (1, minute(6), 30);
SELECT count(*) FROM sea.stopped;
ROLLBACK;

SELECT phen_drop('sea');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
