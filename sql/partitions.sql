-- Late rows reach a partitioned source in ways that fire different triggers, or none.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE TABLE ais (mmsi int, ts timestamptz, sog real) PARTITION BY RANGE (ts);
CREATE TABLE first PARTITION OF ais FOR VALUES FROM (minute(0)) TO (minute(200));
CREATE TABLE third PARTITION OF ais FOR VALUES FROM (minute(400)) TO (minute(800)) PARTITION BY HASH (mmsi);
CREATE TABLE third_a PARTITION OF third FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE third_b PARTITION OF third FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO ais SELECT * FROM reports(0, 190) UNION ALL SELECT * FROM reports(400, 790);
CALL start_stream('sea');

-- Through the parent, and straight into a partition.
INSERT INTO ais VALUES (1, minute(75), 0);
SELECT run_and_compare('sea');
COPY first FROM stdin;
2	2024-01-01 01:15+00	0
\.
SELECT run_and_compare('sea');
UPDATE first SET sog = 30 WHERE mmsi = 3 AND ts = minute(20);
SELECT run_and_compare('sea');

-- A loaded table is attached, with its columns in another order.
CREATE TABLE second AS SELECT sog, ts, mmsi FROM reports(200, 390, vessels => 2);
ALTER TABLE ais ATTACH PARTITION second FOR VALUES FROM (minute(200)) TO (minute(400));
SELECT run_and_compare('sea');
SELECT rows_late FROM last_run;
INSERT INTO second VALUES (30, minute(255), 1);
SELECT run_and_compare('sea');

-- Updates that move rows between partitions: by time, by vessel, from a level below the source, and by MERGE.
UPDATE ais SET ts = minute(505) WHERE mmsi = 1 AND ts = minute(90);
SELECT run_and_compare('sea');
UPDATE ais SET mmsi = 1, ts = minute(135) WHERE mmsi = 4 AND ts = minute(450);
SELECT run_and_compare('sea');
UPDATE third SET mmsi = mmsi + 2 WHERE mmsi IN (1, 3) AND ts = minute(570);
SELECT run_and_compare('sea');
MERGE INTO ais USING (VALUES (2)) fix (mmsi) ON ais.mmsi = fix.mmsi AND ais.ts = minute(210)
WHEN MATCHED THEN UPDATE SET ts = minute(615);
SELECT run_and_compare('sea');

-- Detached, corrected and attached again: with no run between, with one, and the oldest partition.
ALTER TABLE ais DETACH PARTITION second;
UPDATE second SET sog = 30 WHERE ts = minute(260);
ALTER TABLE ais ATTACH PARTITION second FOR VALUES FROM (minute(200)) TO (minute(400));
SELECT run_and_compare('sea');

ALTER TABLE ais DETACH PARTITION second CONCURRENTLY;
CALL phen_run('sea');
UPDATE second SET sog = 0 WHERE ts = minute(320);
ALTER TABLE ais ATTACH PARTITION second FOR VALUES FROM (minute(200)) TO (minute(400));
SELECT run_and_compare('sea');

ALTER TABLE ais DETACH PARTITION first;
UPDATE first SET sog = 30 WHERE ts = minute(140);
ALTER TABLE ais ATTACH PARTITION first FOR VALUES FROM (minute(0)) TO (minute(200));
SELECT run_and_compare('sea');

-- A partition that is made later is tracked, and costs no repair while its rows are on time.
CREATE TABLE fourth PARTITION OF ais FOR VALUES FROM (minute(800)) TO (minute(1000));
INSERT INTO fourth SELECT * FROM reports(800, 990);
SELECT run_and_compare('sea');
SELECT rows_late FROM last_run;
INSERT INTO fourth VALUES (1, minute(855), 30);
SELECT run_and_compare('sea');

-- Nor are the partitions of a new input late.
SELECT count(*) FROM phen_define('sea', 'input event heard(mmsi) from ais at ts.
                                         state chatty(V) := heard(V) <@ 400.');
SELECT run_and_compare('sea');
SELECT rows_late FROM last_run;

-- A row that moves between partitions counts once for each of the two inputs.
UPDATE ais SET ts = minute(415) WHERE mmsi = 3 AND ts = minute(60);
SELECT run_and_compare('sea');
SELECT rows_late FROM last_run;

-- A source that is itself a partition sees only half of a move.
CALL start_stream('early', 'first');
UPDATE ais SET ts = minute(416) WHERE mmsi = 4 AND ts = minute(60);
SELECT run_and_compare('early');
SELECT phen_drop('early');

-- Looking for a moved row, at a place that is made up, neither fails nor extends the partition.
SELECT pg_relation_size('first') AS size \gset
SELECT count(phen_catalog.note_delete(0, 1, minute(0), NULL::boolean, 'first'::regclass, place))
FROM unnest('{"(0,0)","(0,65535)","(1000,1)","(4294967295,1)"}'::tid[]) place;
SELECT pg_relation_size('first') = :size;

-- A foreign partition ends tracking, and the status says so.
SELECT untracked_inputs FROM phen_streams WHERE stream = 'sea';
BEGIN;
CREATE FOREIGN DATA WRAPPER fleet_wrapper;
CREATE SERVER fleet_server FOREIGN DATA WRAPPER fleet_wrapper;
CREATE FOREIGN TABLE archive PARTITION OF ais FOR VALUES FROM (MINVALUE) TO (minute(0)) SERVER fleet_server;
SELECT untracked_inputs FROM phen_streams WHERE stream = 'sea';
ROLLBACK;

SELECT phen_drop('sea');
SELECT count(*) FROM pg_trigger WHERE tgrelid IN (SELECT relid FROM pg_partition_tree('ais'));
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
