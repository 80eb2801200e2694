-- What the views add to the detections, what they keep after a purge, and the tools around them.
\set ECHO none
\i test/regress/tracks.sql
\set SHOW_CONTEXT never
\set Bank 'ST_Point(21.01, 70.55, 4326)'
\set Cove 'ST_Point(20, 70.3, 4326)'
\set ECHO all
SELECT phen_maritime_setup('sea', follow_changes => true);
INSERT INTO sea.zones (name, area) VALUES ('Sound', ST_MakeEnvelope(20.9, 69.9, 21.1, 70.1, 4326));
INSERT INTO sea.berths VALUES ('Quay 1', pg_temp.off(:B, 0.1)), ('Quay 2', pg_temp.off(:B, 0.15));
INSERT INTO sea.vessels (mmsi, type, length, beam, gear) VALUES (1, 'cargo', 120, 20, NULL), (2, 'fishing', 40, 9, 'TBB'),
    (3, 'fishing', NULL, NULL, NULL), (4, 'cargo', NULL, NULL, NULL);
INSERT INTO sea.speed_bands (mmsi, min_speed, max_speed) VALUES (4, 6, 7);
INSERT INTO sea.declarations VALUES (1, pg_temp.at(0), 7.5), (1, pg_temp.at(20.5), 5);

-- 1 waits three hours off B, is unheard there for over five, and sails on the next day.
CALL pg_temp.lie(1, 0, 1, :A);
CALL pg_temp.sail(1, 1, 5, :A, pg_temp.off(:B, -9), 9);
CALL pg_temp.lie(1, 5, 8, pg_temp.off(:B, -9));
CALL pg_temp.sail(1, 8, 9, pg_temp.off(:B, -9), :B, 5);
CALL pg_temp.lie(1, 9, 12, :B);
CALL pg_temp.lie(1, 17, 20, :B);
CALL pg_temp.sail(1, 20, 24, :B, :C, 10);
CALL pg_temp.lie(1, 24, 25, :C);
-- 2 is a beam trawler that tows over midnight at 6.5 knots, in no fishing area. 3 has no band for that speed, and 4 its own.
CALL pg_temp.lie(2, 18, 19, :A);
CALL pg_temp.sail(2, 19, 23, :A, :Bank, 10);
CALL pg_temp.sail(2, 23, 25, :Bank, pg_temp.off(:Bank, 6), 6.5);
CALL pg_temp.sail(2, 25, 29, pg_temp.off(:Bank, 6), :B, 10);
CALL pg_temp.lie(2, 29, 30, :B);
INSERT INTO sea.positions SELECT v, ts, geom, sog FROM sea.positions, generate_series(3, 4) v WHERE mmsi = 2;
-- 5 and 6 lie together in a cove, and 7 has no speed.
CALL pg_temp.lie(5, 0, 3, :Cove);
CALL pg_temp.lie(6, 0.05, 3.05, pg_temp.off(:Cove, 0.2));
CALL pg_temp.lie(7, 72, 73, ST_Point(0, 60, 4326), NULL);

CALL phen_run('sea');
INSERT INTO sea.ports VALUES ('A', :A), ('B', :B), ('C', :C);
CALL phen_run('sea');

CREATE TEMP VIEW calls AS
SELECT port, round(waiting_hours::numeric, 1) AS waiting, round(berth_hours::numeric, 1) AS at_berth,
       round(unheard_hours::numeric, 1) AS unheard, round(total_hours::numeric, 1) AS total, berth, arrival_draught,
       departure_draught, vessel_length, round(longitude::numeric, 2) AS longitude, round(latitude::numeric, 2) AS latitude
FROM sea.port_calls WHERE mmsi = 1 ORDER BY arrival_time;
CREATE TEMP VIEW voyages AS
SELECT mmsi, from_port, to_port, round(distance_km) AS km, round(mean_speed::numeric, 1) AS knots, fishing_hours,
       unheard_hours, ST_NPoints(track) AS points
FROM sea.voyages ORDER BY mmsi, departure_time;
TABLE calls;
TABLE pg_temp.voyages;
SELECT day, arrivals, vessels_present, is_partial FROM sea.port_days WHERE port = 'A' ORDER BY day;
SELECT mmsi, zone, pg_temp.h(start_time), round(duration_hours::numeric, 1), round(longitude::numeric, 2) FROM sea.zone_visits;
SELECT pg_temp.h(start_time), is_open, round(longitude::numeric, 2) FROM sea.gaps WHERE mmsi = 1 ORDER BY start_time;
SELECT mmsi_a, mmsi_b, round(duration_hours::numeric, 1), round(latitude::numeric, 2) FROM sea.encounters;
SELECT day, longitude, latitude, round(fishing_hours::numeric, 2), vessels FROM sea.fishing_effort ORDER BY id;
SELECT activity, longitude, latitude FROM sea.vessels_now WHERE mmsi = 7;
SELECT vessels, stays, round(hours), nearest_port, round(distance_km), ST_Covers(outline, :Cove) FROM phen_maritime_suggest_ports('sea');

-- A late report is drawn into its track.
CALL pg_temp.report(1, 22.05, pg_temp.off(:B, 39, 2), 10);
CALL phen_run('sea');
SELECT km, points FROM pg_temp.voyages WHERE to_port = 'C';

-- Tracks and positions outlast the reports, and voyages the calls.
CREATE TEMP TABLE old_calls AS TABLE calls;
CREATE TEMP TABLE old_voyages AS TABLE pg_temp.voyages;
DELETE FROM sea.positions WHERE ts < pg_temp.at(48);
CALL phen_run('sea');
TABLE old_calls EXCEPT TABLE calls;
DELETE FROM sea.port_call WHERE end_time IS NOT NULL;
TABLE old_voyages EXCEPT TABLE pg_temp.voyages;

-- A reader sees the published views, with their comments, and nothing else.
CREATE ROLE regress_reader;
SELECT phen_maritime_publish('sea', 'For "BI"', 'regress_reader');
SELECT phen_maritime_publish('sea', 'For "BI"', 'regress_reader');
SET ROLE regress_reader;
SELECT relname, obj_description(oid, 'pg_class') IS NOT NULL AND col_description(oid, 1) IS NOT NULL AS is_described,
       cardinality(xpath('//row', query_to_xml(format('TABLE %s', oid::regclass), true, false, ''))) AS rows
FROM pg_class WHERE relnamespace = '"For ""BI"""'::regnamespace ORDER BY 1;
TABLE sea.positions;
SELECT phen_maritime_publish('sea', 'mine');
RESET ROLE;
SELECT phen_maritime_publish('sea', 'sea');
SELECT phen_maritime_publish('sea', NULL);
SELECT phen_maritime_suggest_ports('nowhere');

-- The optional definitions. 21 tows 22, 23 puts a pilot aboard 24, 25 searches, and 26 only passes 22.
SELECT count(*) FROM phen_define('sea', phen_maritime_services());
INSERT INTO sea.vessels (mmsi, type) VALUES (21, 'tug'), (23, 'pilot'), (25, 'rescue'), (26, 'tug');
INSERT INTO sea.positions
SELECT v, pg_temp.at(80 + m / 60.0 + v / 3600.0), pg_temp.off(ST_Point(10, 60, 4326), east, north), knots, course
FROM generate_series(0, 60) m, LATERAL (VALUES
    (21, 0.15 * m + 0.2, 0, 5, 90), (22, 0.15 * m, 0, 5, 90), (26, 9 - 0.15 * m, 0.3, 5, 270),
    (23, 0.25 * m, 20 + 0.2 * greatest(0, abs(m - 30) - 4), 8, 90), (24, 0.25 * m, 20, 8, 90),
    (25, 0.3 * abs(m % 20 - 10), 40 + 0.01 * m, 10, CASE WHEN m % 20 < 10 THEN 270 ELSE 90 END)) tracks (v, east, north, knots, course);
CALL phen_run('sea');
SELECT tug, tow, pg_temp.h(during) FROM sea.tugging;
SELECT pilot, ship, pg_temp.h(during) FROM sea.pilot_boarding;
SELECT vessel, pg_temp.h(during) FROM sea.search_and_rescue;
SELECT vessel, count(*) FROM sea.sharp_turn GROUP BY vessel;

SET client_min_messages = warning;
DROP SCHEMA "For ""BI""" CASCADE;
DROP ROLE regress_reader;
SELECT phen_drop('sea', cascade => true);
DROP EXTENSION postgis CASCADE;
