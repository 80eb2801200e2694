-- After a purge, a definition carries on when it is needed in another division. "everything" is never purged.
\set ECHO none
\i test/regress/fleet.sql
\i test/regress/purged_table.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

-- Vessel 5 stops at minute 100 and is never heard again. The others are stopped from 240 to 300.
INSERT INTO ais SELECT * FROM reports(0, 590);
INSERT INTO ais VALUES (5, minute(100), 0);
CALL start_stream('sea');
DELETE FROM ais WHERE ts < minute(260);
CALL phen_run('sea');

-- A definition over the whole fleet counts the stops that began before the horizon, at minute 250.
SELECT FROM phen_define('sea', 'state crowded := stopped(V) with count(V) >= 5.');
CALL phen_run('sea');
SELECT start_time::time(0), end_time::time FROM sea.crowded ORDER BY 1;
SELECT phen_undefine('sea', 'crowded');

-- "waits" loses its entity, and gets it back, though its own text stays the same.
SELECT FROM phen_define('sea', $$
    hidden event released(V) := ais(V, S) and S > 100.
    state waits(V) := ais(V, S) and S = 25 ~> released(V).$$);
CALL phen_run('sea');
DELETE FROM ais WHERE ts < minute(400);
CREATE VIEW waiting AS
SELECT string_agg(format('%s from %s to %s', v, start_time::time, coalesce(end_time::time::text, 'now')), ', ' ORDER BY v),
       (SELECT array_agg(division ORDER BY division) FROM phen_catalog.part WHERE name = 'waits')
FROM sea.waits;
TABLE waiting;
SELECT FROM phen_define('sea', 'hidden event released(V) := ais(V, _) and ais(_, S) and S > 100.');
CALL phen_run('sea');
TABLE waiting;
SELECT FROM phen_define('sea', 'hidden event released(V) := ais(V, S) and S > 100.');
INSERT INTO ais VALUES (2, minute(500), 101);
CALL phen_run('sea');
TABLE waiting;

DROP VIEW waiting;
SELECT phen_drop('sea');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
