-- What vessels do away from the quay. Each vessel is one case.
\set ECHO none
\i test/regress/tracks.sql
\set ECHO all
SELECT phen_maritime_setup('sea');

\set Bank 'ST_Point(21, 71, 4326)'
\set Ocean 'ST_Point(10, 70, 4326)'
\set Line 'ST_Point(180, 50, 4326)'
INSERT INTO sea.ports VALUES ('A', :A), ('B', :B), ('Near A', pg_temp.off(:A, 0, -12));
INSERT INTO sea.fishing_areas VALUES ('Bank', ST_MakeEnvelope(20.5, 70.9, 21.5, 71.1, 4326)),
    ('Ledge', ST_MakeEnvelope(21.4, 70.4, 21.6, 70.6, 4326)),
    ('Astride', ST_GeomFromText('POLYGON((179 60, -179 60, -179 61, 179 61, 179 60))', 4326));
INSERT INTO sea.zones VALUES ('Sound', ST_MakeEnvelope(15, 69, 16, 71, 4326), 10),
    ('Strait', ST_MakeEnvelope(179, 64, 181, 65, 4326), 10);
INSERT INTO sea.vessels VALUES (10, 'Ada', 'fishing'), (11, 'Bo', 'cargo'), (12, NULL, 'fishing'), (13, NULL, 'fishing');

-- 1: silent for five hours, then for three, and then for good.
CALL pg_temp.sail(1, 0, 1, :Ocean, pg_temp.off(:Ocean, 0, 18), 10);
CALL pg_temp.report(1, 6, pg_temp.off(:Ocean, 0, 100), 10);
CALL pg_temp.report(1, 9, pg_temp.off(:Ocean, 0, 150), 10);
-- 2: swings at anchor 8 km off A and then berths there. 3 sails away instead. 4 is still there. 5 only pauses.
CALL pg_temp.lie(2, 0, 3, pg_temp.off(:A, 8), 0.1);
UPDATE sea.positions SET sog = 0.8 WHERE mmsi = 2 AND extract(minute FROM ts) = 20;
CALL pg_temp.sail(2, 3, 4, pg_temp.off(:A, 8), :A, 4);
CALL pg_temp.lie(2, 4, 5, :A);
CALL pg_temp.lie(3, 0, 3, pg_temp.off(:A, 8.1), 0.1);
CALL pg_temp.sail(3, 3, 5, pg_temp.off(:A, 8.1), pg_temp.off(:A, 8, 40), 10);
CALL pg_temp.lie(4, 17, 20, pg_temp.off(:B, 8), 0.1);
CALL pg_temp.report(5, 0, pg_temp.off(:A, 9), 0);
CALL pg_temp.sail(5, 0.25, 1.25, pg_temp.off(:A, 9), :A, 5);
-- 6: creeps about for three hours. 7: for one.
CALL pg_temp.lie(6, 0, 3, pg_temp.off(:Ocean, 50), 1.5);
CALL pg_temp.report(6, 3, pg_temp.off(:Ocean, 50), 10);
CALL pg_temp.lie(7, 0, 1, pg_temp.off(:Ocean, 60), 1.5);
CALL pg_temp.report(7, 1, pg_temp.off(:Ocean, 60), 10);
-- 8: moves sideways for an hour. 9: its heading is 20 degrees off its course, across north, and then not available.
CALL pg_temp.sail(8, 0, 1, pg_temp.off(:Ocean, 70), pg_temp.off(:Ocean, 74), 2.2, 90, 350);
CALL pg_temp.report(8, 1, pg_temp.off(:Ocean, 74), 10);
CALL pg_temp.sail(9, 0, 1, pg_temp.off(:Ocean, 80), pg_temp.off(:Ocean, 80, 4), 2.2, 10, 350);
CALL pg_temp.sail(9, 1, 2, pg_temp.off(:Ocean, 80, 4), pg_temp.off(:Ocean, 80, 8), 2.2, 10, 511);
CALL pg_temp.report(9, 2, pg_temp.off(:Ocean, 80, 8), 10);
-- 10: tows on the Bank for three hours, and crosses the Ledge on its way to B. 11: a cargo ship does the same.
CALL pg_temp.lie(10, 0, 1, :A);
CALL pg_temp.sail(10, 1, 7, :A, :Bank, 10);
CALL pg_temp.sail(10, 7, 10, :Bank, pg_temp.off(:Bank, 10), 3);
CALL pg_temp.sail(10, 10, 16, pg_temp.off(:Bank, 10), :B, 10);
CALL pg_temp.lie(10, 16, 20, :B);
INSERT INTO sea.positions SELECT 11, ts, geom, sog FROM sea.positions WHERE mmsi = 10;
-- 12: tows in an area on the date line. 13 is at that latitude, half a world away.
CALL pg_temp.sail(12, 17, 20, ST_Point(179.9, 60.5, 4326), ST_Point(-179.9, 60.5, 4326), 3);
CALL pg_temp.sail(13, 17, 20, ST_Point(0, 60.5, 4326), ST_Point(0.2, 60.5, 4326), 3);
-- 14: enters the Sound too fast, and slows to the limit. 15: speeds across the date line.
CALL pg_temp.sail(14, 0, 1, ST_Point(14.7, 70, 4326), ST_Point(15.4, 70, 4326), 14);
CALL pg_temp.sail(14, 1, 2, ST_Point(15.4, 70, 4326), ST_Point(15.9, 70, 4326), 10);
CALL pg_temp.sail(15, 0, 1, ST_Point(179.7, 64.5, 4326), ST_Point(-179.7, 64.5, 4326), 15);
CALL pg_temp.report(15, 1, ST_Point(-179.7, 64.5, 4326), 5);

-- 20 and 21 drift 480 m apart at 70 degrees north, and report in turn. 22 keeps 540 m from 20.
\set Meeting 'ST_Point(5, 70, 4326)'
CALL pg_temp.sail(20, 0, 3, :Meeting, pg_temp.off(:Meeting, 0, 3), 0.6);
CALL pg_temp.sail(21, 0.05, 3.05, pg_temp.off(:Meeting, 0.48), pg_temp.off(:Meeting, 0.48, 3), 0.6);
CALL pg_temp.sail(22, 0.1, 3.1, pg_temp.off(:Meeting, -0.54), pg_temp.off(:Meeting, -0.54, 3), 0.6);
INSERT INTO sea.positions SELECT v, pg_temp.at(3.2), pg_temp.off(:Meeting, v - 21, 4), 10 FROM generate_series(20, 22) v;
-- 23 and 24 lie on either side of the date line. One position of 24 is a kilometre out. 25 joins them for an hour.
CALL pg_temp.lie(23, 0, 3, pg_temp.off(:Line, -0.1), 1.5);
CALL pg_temp.lie(24, 0.05, 3.05, pg_temp.off(:Line, 0.1), 1.5);
UPDATE sea.positions SET geom = pg_temp.off(:Line, 1.1) WHERE mmsi = 24 AND ts = pg_temp.at(1.55);
CALL pg_temp.lie(25, 1, 2, :Line, 1.5);
-- 26 and 27 sail side by side. 28 is heard once, and 29 lies there afterwards.
CALL pg_temp.sail(26, 0, 3, ST_Point(0, 0, 4326), ST_Point(0.3, 0, 4326), 6);
CALL pg_temp.sail(27, 0, 3, ST_Point(0, 0.001, 4326), ST_Point(0.3, 0.001, 4326), 6);
CALL pg_temp.report(28, 0, ST_Point(0, 10, 4326), 1.5);
CALL pg_temp.lie(29, 0.5, 3.5, ST_Point(0, 10, 4326), 1.5);

CALL phen_run('sea');

SELECT vessel, pg_temp.h(during) FROM sea.gap WHERE vessel IN (1, 10) ORDER BY 1, during;
SELECT vessel, pg_temp.h(during) FROM sea.anchored ORDER BY 1, during;
SELECT vessel, port, pg_temp.h(during) FROM sea.waiting ORDER BY 1, during;
SELECT vessel, pg_temp.h(during) FROM sea.loitering ORDER BY 1, during;
SELECT vessel, pg_temp.h(during) FROM sea.drifting ORDER BY 1, during;
SELECT vessel, area, pg_temp.h(during) FROM sea.trawling ORDER BY 1, during;
SELECT vessel, from_port, area, to_port, pg_temp.h(during) FROM sea.fishing_voyage ORDER BY 1, area;
SELECT vessel, zone, pg_temp.h(during) FROM sea.speeding ORDER BY 1, during;
-- Neither 2 and 3, which anchor side by side off a port, nor 10 and 11, which share a berth.
SELECT vessel_a, vessel_b, pg_temp.h(during) FROM sea.encounter ORDER BY 1, 2, during;

SELECT mmsi, vessel_name, activity, place, pg_temp.h(since) AS since, is_silent,
       pg_temp.h(last_report_time) AS last_report, sog
FROM sea.vessels_now WHERE mmsi IN (1, 2, 4, 10, 12, 13) ORDER BY mmsi;
SELECT mmsi, vessel_name, vessel_type, from_port, to_port, fishing_areas FROM sea.voyages ORDER BY mmsi;

-- The same reports, fed in as they happen, give the same tables.
CALL pg_temp.feed_hour_by_hour(20);
SELECT * FROM pg_temp.differences();

-- A vessel that stays counts on each day.
CALL pg_temp.report(10, 60, :B, 0);
CALL phen_run('sea');
SELECT port, day, arrivals, departures, vessels_present, round(mean_occupancy::numeric, 3), ST_AsText(geom)
FROM sea.port_days ORDER BY port, day;

-- Each changed setting applies to the past at the next run.
UPDATE sea.settings SET value = 600 WHERE name = 'encounter_distance';
UPDATE sea.settings SET value = 2 * 3600 WHERE name = 'gap_time';
UPDATE sea.settings SET value = 15 WHERE name = 'drift_angle';
CALL phen_run('sea');
SELECT vessel_a, vessel_b FROM sea.encounter ORDER BY 1, 2;
SELECT vessel, pg_temp.h(during) FROM sea.gap WHERE vessel = 1 ORDER BY during;
SELECT vessel, pg_temp.h(during) FROM sea.drifting ORDER BY 1;
SET client_min_messages = warning;
\set VERBOSITY sqlstate
UPDATE sea.settings SET value = -1 WHERE name = 'gap_time';
UPDATE sea.settings SET value = 'NaN' WHERE name = 'gap_time';

-- Of 200 vessels in pairs, 19,900 could meet, but only the 100 pairs are measured.
SELECT phen_maritime_setup('pairs');
INSERT INTO pairs.positions
SELECT v, pg_temp.at(hour + v % 2 * 0.1), ST_Point(v / 2 * 0.2, 60 + v % 2 * 0.001, 4326), 1
FROM generate_series(0, 199) v, generate_series(0, 3) hour;
BEGIN;
SET LOCAL track_functions = 'all';
CALL phen_run('pairs');
SELECT (SELECT count(*) FROM pairs.encounter) AS encounters, sum(calls) BETWEEN 100 AND 1000 AS few_distances
FROM pg_stat_xact_user_functions WHERE funcname = 'phen_distance';
COMMIT;

-- No setting is without effect on the definitions.
SELECT name FROM sea.settings WHERE phen_maritime_definitions() || phen_maritime_services() !~ ('\$' || name || '\M');

SELECT phen_drop('sea', cascade => true), phen_drop('live', cascade => true), phen_drop('pairs', cascade => true);
DROP EXTENSION postgis CASCADE;
