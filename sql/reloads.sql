-- Work that takes away the oldest row, but is no purge.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE TABLE ais (mmsi int, ts timestamptz, sog real) PARTITION BY RANGE (ts);
CREATE TABLE rest PARTITION OF ais DEFAULT;
CREATE TABLE third_day PARTITION OF ais FOR VALUES FROM (minute(2880)) TO (minute(4320));

CREATE PROCEDURE start_over(first int DEFAULT 0, last int DEFAULT 4310) LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
    PERFORM phen_drop('sea', if_exists => true);
    TRUNCATE ais;
    INSERT INTO ais SELECT * FROM reports(first, last);
    CALL start_stream('sea');
END
$$;

CREATE FUNCTION verdict() RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN run_and_compare('sea') || ', inexact repairs: ' || (SELECT inexact_repairs FROM phen_streams);
END
$$;

-- Times are corrected, and then the table is rewritten or a report is withdrawn.
CALL start_over();
UPDATE ais SET ts = ts + '5 minutes';
VACUUM FULL ais;
SELECT verdict();

CALL start_over();
UPDATE ais SET ts = minute(1) WHERE ts = minute(0);
DELETE FROM ais WHERE mmsi = 1 AND ts = minute(2000);
CALL phen_refresh('sea', minute(1999));
SELECT verdict();

-- A trial report gives way to the real archive.
CALL start_over(4200, 4200);
CALL phen_run('sea', minute(4300));
TRUNCATE ais;
INSERT INTO ais SELECT mmsi, ts + '1 minute', sog FROM reports(0, 4310);
SELECT verdict();

-- The archive comes again, a second earlier. The last day now lacks its first reports, so the past stays sealed until
-- it has as many again.
CALL start_over();
TRUNCATE ais;
INSERT INTO ais SELECT mmsi, ts - '1 second'::interval, sog FROM reports(0, 4310);
CALL phen_run('sea');
SELECT horizon FROM phen_streams;
INSERT INTO ais SELECT * FROM reports(2880, 2880);
SELECT verdict();
SELECT horizon IS NULL FROM phen_streams;

-- It comes again day by day, with corrections. The first day is left alone until the others join it to the window.
CALL start_over();
TRUNCATE ais;
INSERT INTO ais SELECT mmsi, ts, least(sog, 10) FROM reports(0, 1430);
CALL phen_run('sea');
INSERT INTO ais SELECT mmsi, ts, least(sog, 10) FROM reports(1440, 4310);
SELECT verdict();

-- Deleting the oldest reports is a purge. Earlier days, loaded newest first, count once those reports are back.
CALL start_over(2880);
DELETE FROM ais WHERE ts = minute(2880);
CALL phen_run('sea');
INSERT INTO ais SELECT * FROM reports(1440, 2870);
CALL phen_run('sea');
INSERT INTO ais SELECT * FROM reports(0, 1430) UNION ALL SELECT * FROM reports(2880, 2880);
SELECT verdict();

-- Whole days in a default partition are no strays.
CALL start_over();
DELETE FROM ais WHERE ts = minute(2880);
CALL phen_refresh('sea');
SELECT verdict();

-- A few rows replace all that there was, long behind the clock. They are stragglers, even to a refresh.
CALL start_over(0, 130);
CALL phen_run('sea', minute(10000));
TRUNCATE ais;
INSERT INTO ais SELECT mmsi, ts - '1 second'::interval, sog FROM reports(0, 130, 1);
CALL phen_refresh('sea');
SELECT count(*), max(horizon) FROM sea.reporting, phen_streams;

-- A report from 1970 is withdrawn by taking its time away.
CALL start_over();
INSERT INTO ais VALUES (5, '1970-01-01', 0);
CALL phen_run('sea');
UPDATE ais SET ts = NULL WHERE mmsi = 5;
SELECT verdict();

SELECT phen_drop('sea');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
