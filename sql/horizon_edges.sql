-- Forms that look back or ahead, where what they look at lies across the horizon.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE TABLE ais (mmsi int, ts timestamptz, sog real);
CREATE TABLE settings (name, value) AS VALUES ('span', 2400.0);
CREATE PROCEDURE start_over(definitions text) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM phen_drop('sea', if_exists => true);
    TRUNCATE ais;
    PERFORM phen_create('sea', '10 minutes', '30 minutes');
    PERFORM phen_define('sea', 'input event ais(mmsi, sog) from ais at ts.
                                input parameters setting(name, value) from settings.' || definitions);
END $$;
SET client_min_messages = error;

-- A retention keeps the history that next() needs, so a refresh withdraws nothing from before the horizon.
CALL start_over($$ event slowing(V) := ais(V, S) with next(S) < S. $$);
INSERT INTO ais SELECT * FROM reports(0, 4400, 1);
CALL phen_run('sea');
SELECT count(*) FROM sea.slowing;
SELECT phen_retain('sea', '1 day');
CALL phen_run('sea');
SELECT horizon FROM phen_streams;
CALL phen_refresh('sea');
SELECT run_and_compare('sea');

-- A late row at exactly midnight leaves the total over an interval that began before the horizon.
CALL start_over($$ state away(V) := ais(V, S) and S = 1 ~> ais(V, S2) and S2 = 2.
                   state trip(V, N) := ais(V, _) over away(V) with N is count(). $$);
INSERT INTO ais SELECT 1, minute(m), CASE m WHEN 100 THEN 1 WHEN 3000 THEN 2 ELSE 0 END FROM generate_series(100, 3300, 100) m;
CALL phen_run('sea');
CREATE TABLE whole AS TABLE ais;
DELETE FROM ais WHERE ts < minute(1000);
CALL phen_run('sea');
WITH late AS (INSERT INTO ais VALUES (1, minute(2880), 0) RETURNING *) INSERT INTO whole TABLE late;
SELECT run_and_compare('sea', 'whole');
SELECT n FROM sea.trip;

-- Results that stood for want of purged rows are worked out again once those are back.
CALL start_over($$ state heard(V) := ais(V, _) over $span with count() > 0. $$);
INSERT INTO ais VALUES (1, minute(0), 0);
CALL phen_run('sea', minute(120));
DELETE FROM ais;
CALL phen_rewind('sea', minute(15));
INSERT INTO ais VALUES (1, minute(0), 0);
UPDATE settings SET value = 600;
SELECT run_and_compare('sea');
SELECT start_time, end_time FROM sea.heard;

-- A new rule knows of an old start, but not of the stop that ended it. It must not take that interval for open.
CALL start_over($$ state fast(V) := ais(V, S) and S > 5 ~> ais(V, _).
                   event go(V) := start(fast(V)).
                   state away(V) := go(V) ~> end(fast(V)). $$);
INSERT INTO ais SELECT 1, minute(m), CASE m WHEN 100 THEN 9 WHEN 1500 THEN 4 ELSE 0 END FROM generate_series(0, 2000, 50) m;
CALL phen_run('sea');
DELETE FROM ais WHERE ts < minute(1000);
SELECT count(*) FROM phen_define('sea', $$ event halt(V) := end(fast(V)) or end(ais(V, S) and S > 3 ~> ais(V, _)). $$);
CALL phen_run('sea');
SELECT count(*) FROM phen_define('sea', $$ state away(V) := go(V) ~> halt(V).
                                           dynamic trip(V) := go(V) before halt(V).
                                           state moving(V) := go(V) ~> end(ais(V, S) and S > 2 ~> ais(V, _)). $$);
CALL phen_run('sea');
SELECT start_time, end_time FROM sea.away UNION ALL SELECT start_time, end_time FROM sea.trip
UNION ALL SELECT start_time, end_time FROM sea.moving;

SELECT phen_drop('sea');
DROP SCHEMA fleet CASCADE;
