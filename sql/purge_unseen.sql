-- Dropping or truncating a partition fires no trigger. Whatever else happens around it, no detection is lost.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE TABLE ais (mmsi int, ts timestamptz, sog real) PARTITION BY RANGE (ts);
CREATE TABLE rest PARTITION OF ais DEFAULT;
CREATE TABLE old (LIKE ais);
CREATE TABLE stops (v int, during tstzrange);

-- The partition "old" has the first two of three days.
CREATE PROCEDURE start_over() LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
    PERFORM phen_drop('sea', if_exists => true);
    DROP TABLE IF EXISTS old;
    TRUNCATE ais, stops;
    CREATE TABLE old PARTITION OF ais FOR VALUES FROM (minute(0)) TO (minute(2880));
    INSERT INTO ais SELECT * FROM reports(0, 4310, 2);
    CALL start_stream('sea');
    INSERT INTO stops SELECT v, during FROM sea.stopped;
END
$$;

CREATE FUNCTION verdict() RETURNS text LANGUAGE plpgsql SET client_min_messages = error AS $$
BEGIN
    CALL phen_run('sea');
    CALL phen_refresh('sea');
    RETURN format('%s of %s stops kept, inexact repairs: %s', (SELECT count(*) FROM stops JOIN sea.stopped USING (v, during)),
                  (SELECT count(*) FROM stops), (SELECT inexact_repairs FROM phen_streams));
END
$$;

-- A report is moved, and then purged.
CALL start_over();
UPDATE ais SET ts = minute(131) WHERE ts = minute(130) AND mmsi = 1;
DROP TABLE old;
SELECT verdict();

CALL start_over();
UPDATE ais SET ts = minute(1) WHERE ts = minute(0);
TRUNCATE old;
SELECT verdict();

-- A report passes through the purged stretch, as its date is corrected.
CALL start_over();
DROP TABLE old;
CALL phen_run('sea');
INSERT INTO ais VALUES (1, minute(131), 0);
UPDATE ais SET ts = minute(3011) WHERE ts = minute(131);
SELECT verdict();

-- A report of no vessel needs no repair, but is not the oldest row left either.
CALL start_over();
DROP TABLE old;
INSERT INTO ais VALUES (NULL, minute(131), 0);
SELECT verdict();

-- A DELETE has gone part of the way.
CALL start_over();
DELETE FROM ais WHERE ts < minute(120);
DROP TABLE old;
CALL phen_run('sea');
INSERT INTO ais VALUES (1, minute(131), 0);
SELECT verdict();

-- More reports come into the purged stretch than are noted one by one: after a run, before one, and from its very start.
CREATE VIEW crowd (mmsi, ts, sog) AS SELECT 1, minute(120 + second / 60.0), 0 FROM generate_series(1, 1500) second;
CALL start_over();
DROP TABLE old;
CALL phen_run('sea');
INSERT INTO ais TABLE crowd;
SELECT verdict();

CALL start_over();
DROP TABLE old;
INSERT INTO ais TABLE crowd;
SELECT verdict();

CALL start_over();
DROP TABLE old;
INSERT INTO ais SELECT * FROM reports(0, 110, 2) UNION ALL TABLE crowd;
SELECT verdict();

-- As many reports are no purge when they replace the partition, so their corrections count.
CALL start_over();
TRUNCATE old;
INSERT INTO ais SELECT mmsi, ts, greatest(sog, 1) FROM reports(0, 2870, 4);
SELECT run_and_compare('sea');

-- A report from the week before lies in the default partition, and outlives the purge.
CALL start_over();
INSERT INTO ais VALUES (3, minute(-10000), 10);
CALL phen_run('sea');
DROP TABLE old;
SELECT verdict();

-- A purge is not a move, though its statement inserts a row for each that it deletes.
CALL start_over();
WITH purged AS (DELETE FROM ais WHERE ts < minute(2880) RETURNING *) INSERT INTO ais SELECT 3, minute(4310), 10 FROM purged;
SELECT verdict();

-- Neither a new partition nor a rewrite is a purge.
CALL start_over();
VACUUM FULL old;
CALL phen_run('sea');
CREATE TABLE next PARTITION OF ais FOR VALUES FROM (minute(5000)) TO (minute(6000));
UPDATE ais SET ts = minute(15) WHERE ts = minute(0);
SELECT run_and_compare('sea'), inexact_repairs FROM phen_streams WHERE stream = 'sea';

SELECT phen_drop('sea');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
