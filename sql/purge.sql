-- Deleting old input erases no detection, and late rows are still repaired. The table "everything" is never purged.
\set ECHO none
\i test/regress/fleet.sql
\i test/regress/purged_table.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE PROCEDURE start_over() LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
    PERFORM phen_drop('sea', if_exists => true);
    TRUNCATE ais, everything;
    CREATE TABLE IF NOT EXISTS old PARTITION OF ais FOR VALUES FROM (minute(0)) TO (minute(260));
    INSERT INTO ais SELECT * FROM reports(0, 590);
    CALL start_stream('sea');
END
$$;

-- Each purge falls within a stop that began at minute 240.
CREATE FUNCTION carry_on() RETURNS TABLE (step text, verdict text) LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY SELECT 'purge', run_and_compare('sea', 'everything');
    INSERT INTO ais VALUES (1, minute(275), 30);
    RETURN QUERY SELECT 'late row', run_and_compare('sea', 'everything');
    INSERT INTO ais SELECT * FROM reports(600, 690);
    INSERT INTO ais VALUES (2, '2099-01-01', 30);
    RETURN QUERY SELECT 'new rows, and 2099', run_and_compare('sea', 'everything');
    INSERT INTO ais VALUES (3, '1970-01-01', 10);
    RETURN QUERY SELECT '1970', run_and_compare('sea', 'everything');
    INSERT INTO ais VALUES (3, minute(285), 30), (4, minute(435), 0);
    RETURN QUERY SELECT 'late rows after 1970', run_and_compare('sea', 'everything');
    CALL phen_refresh('sea');
    RETURN QUERY SELECT 'refresh', run_and_compare('sea', 'everything');
END
$$;

CALL start_over();
DELETE FROM ais WHERE ts < minute(260);
SELECT * FROM carry_on();

CALL start_over();
TRUNCATE old;
SELECT * FROM carry_on();

CALL start_over();
DROP TABLE old;
SELECT * FROM carry_on();

-- Strays that came before the purge: one that the purge takes, and one that it leaves.
CALL start_over();
INSERT INTO ais VALUES (1, '1970-01-01', 10), (1, '2099-01-01', 0);
SELECT run_and_compare('sea', 'everything');
DELETE FROM ais WHERE ts < minute(260);
SELECT * FROM carry_on();

CALL start_over();
INSERT INTO ais VALUES (1, '1970-01-01', 10), (1, '2099-01-01', 0);
SELECT run_and_compare('sea', 'everything');
DROP TABLE old;
SELECT * FROM carry_on();

CALL start_over();
SELECT phen_drop('sea');
INSERT INTO ais VALUES (1, '1970-01-01', 10), (2, '1999-08-22', 10);
CALL start_stream('sea');
DROP TABLE old;
SELECT * FROM carry_on();

-- A reload is no purge: its corrections count from the first row on.
CALL start_over();
TRUNCATE ais, everything;
INSERT INTO ais SELECT mmsi, ts, CASE WHEN ts = minute(20) THEN 5 ELSE least(sog, 10) END FROM reports(0, 590);
SELECT run_and_compare('sea');

-- The oldest rows alone, sent again, do not undo a purge.
CALL start_over();
DROP TABLE old;
INSERT INTO ais SELECT * FROM reports(0, 10);
SELECT * FROM carry_on();

-- Two purges, with a repair between them.
CALL start_over();
DELETE FROM ais WHERE ts < minute(130);
INSERT INTO ais VALUES (2, minute(145), 30);
SELECT run_and_compare('sea', 'everything');
DELETE FROM ais WHERE ts < minute(260);
SELECT * FROM carry_on();

-- A report from 1970 spoils no other vessel, even in definitions that all of them share.
CALL start_over();
SELECT count(*) FROM phen_define('sea', $$
    state anyone_stopped := start(stopped(_)) ~> end(stopped(_)).
    event together(A, B) := speeding(A) and speeding(B) and A < B.
$$);
CALL phen_run('sea');
DROP TABLE old;
SELECT * FROM carry_on();

-- A row that falls within the purged stretch leaves what was detected there as it was.
CALL start_over();
DROP TABLE old;
INSERT INTO ais VALUES (1, minute(25), 5);
DELETE FROM everything WHERE ts = minute(25);
SELECT run_and_compare('sea', 'everything');

-- A report is withdrawn by deleting it and refreshing.
DELETE FROM ais WHERE mmsi = 2 AND ts = minute(450);
SELECT run_and_compare('sea', 'everything');
DELETE FROM everything WHERE mmsi = 2 AND ts = minute(450);
CALL phen_refresh('sea', minute(449));
SELECT run_and_compare('sea', 'everything');

-- All of the input goes, after the window has left it behind.
CALL start_over();
CALL phen_run('sea', minute(700));
TRUNCATE ais;
INSERT INTO ais SELECT * FROM reports(720, 900);
SELECT run_and_compare('sea', 'everything');
INSERT INTO ais VALUES (1, minute(735), 30);
SELECT run_and_compare('sea', 'everything');
CALL phen_refresh('sea');
SELECT run_and_compare('sea', 'everything');

-- A changed definition keeps what ended before the oldest remaining row.
CALL start_over();
DROP TABLE old;
SELECT name FROM phen_define('sea', 'event speeding(V) := ais(V, S) and S > 50.');
CALL phen_run('sea');
SELECT start_time, count(*) FROM sea.speeding GROUP BY 1 ORDER BY 1;

SELECT phen_drop('sea');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
