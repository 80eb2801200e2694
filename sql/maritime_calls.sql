-- Port calls and voyages on awkward tracks. Each vessel is one case.
\set ECHO none
\i test/regress/tracks.sql
\set ECHO all
SELECT phen_maritime_setup('sea');

INSERT INTO sea.ports VALUES ('A', :A), ('C', ST_MakeEnvelope(23.95, 69.98, 24.05, 70.02, 4326)),
    ('West', ST_MakeEnvelope(30.0, 69.98, 30.3, 70.02, 4326)), ('East', ST_MakeEnvelope(30.2, 69.98, 30.5, 70.02, 4326)),
    ('Astride', ST_GeomFromText('POLYGON((179.95 -17, -179.95 -17, -179.95 -16.9, 179.95 -16.9, 179.95 -17))', 4326));
INSERT INTO sea.ports (name, area, radius) VALUES ('B', :B, 2000), ('Line', ST_Point(179.99, -16, 4326), 3000);

-- 1: speed flickers around 0.5 knots at the quay. One call.
CALL pg_temp.lie(1, 0, 3, :A, 0.4);
UPDATE sea.positions SET sog = 0.6 WHERE mmsi = 1 AND extract(minute FROM ts) IN (10, 30, 50);
-- 2: position flickers across the port's edge, half an hour on each side. One call.
CALL pg_temp.lie(2, 0, 4, pg_temp.off(:A, 2.95));
UPDATE sea.positions SET geom = pg_temp.off(:A, 3.05) WHERE mmsi = 2 AND extract(minute FROM ts) >= 30;
-- 3: switches off at 2 knots just inside B, and on the next day as it leaves. A call at B between two voyages.
CALL pg_temp.lie(3, 0, 1, :A);
CALL pg_temp.sail(3, 1, 5, :A, pg_temp.off(:B, -1.9), 10);
CALL pg_temp.report(3, 5, pg_temp.off(:B, -1.9), 2);
CALL pg_temp.sail(3, 25, 29, pg_temp.off(:B, -1.9), :A, 10);
CALL pg_temp.lie(3, 29, 30, :A);
-- 4: passes through B at 1 knot. No call.
CALL pg_temp.sail(4, 0, 6, pg_temp.off(:B, -5.5), pg_temp.off(:B, 5.5), 1);
-- 5: one position is 600 km away. 6: one is in another port. One call each.
CALL pg_temp.lie(5, 0, 2, :A);
UPDATE sea.positions SET geom = pg_temp.off(:A, 0, -600) WHERE mmsi = 5 AND ts = pg_temp.at(1);
CALL pg_temp.lie(6, 0, 2, :A);
UPDATE sea.positions SET geom = :B WHERE mmsi = 6 AND ts = pg_temp.at(1);
-- 7: the same 600 km, with reports three hours apart.
INSERT INTO sea.positions SELECT 7, pg_temp.at(3 * i), pg_temp.off(:A, 0, CASE i WHEN 2 THEN -600 ELSE 0 END), 0
FROM generate_series(0, 4) i;
-- 8: two ships in A and B take turns. 9: they are heard for an hour each. No voyage.
CALL pg_temp.lie(8, 0, 12, :A);
CALL pg_temp.lie(8, 0.05, 12.05, :B);
CALL pg_temp.lie(9, 0, 12, :A);
UPDATE sea.positions SET geom = :B WHERE mmsi = 9 AND extract(hour FROM ts) % 2 = 1;
-- 10: last heard in A, and three days later at sea. The voyage is from A, with an uncertain start.
CALL pg_temp.lie(10, 0, 2, :A);
CALL pg_temp.sail(10, 74, 76, pg_temp.off(:B, -38), :B, 10);
CALL pg_temp.lie(10, 76, 77, :B);
-- 11: calls at A, B and C, then puts to sea. One position on the way is wrong.
CALL pg_temp.lie(11, 0, 1, :A);
CALL pg_temp.sail(11, 1, 5, :A, :B, 10);
CALL pg_temp.lie(11, 5, 7, :B);
CALL pg_temp.sail(11, 7, 11, :B, :C, 10);
CALL pg_temp.lie(11, 11, 12, :C);
CALL pg_temp.sail(11, 12, 14, :C, pg_temp.off(:C, 0, 40), 10);
UPDATE sea.positions SET geom = pg_temp.off(:A, 0, -600) WHERE mmsi = 11 AND ts = pg_temp.at(3);
-- 12: shifts between overlapping ports. 13: does so unheard. No voyage.
CALL pg_temp.lie(12, 0, 1, ST_Point(30.05, 70, 4326));
CALL pg_temp.sail(12, 1, 3, ST_Point(30.05, 70, 4326), ST_Point(30.45, 70, 4326), 4);
CALL pg_temp.lie(12, 3, 4, ST_Point(30.45, 70, 4326));
CALL pg_temp.lie(13, 0, 1, ST_Point(30.05, 70, 4326));
CALL pg_temp.lie(13, 3, 4, ST_Point(30.45, 70, 4326));
-- 14: berths where the two overlap. One voyage there, and one back.
CALL pg_temp.lie(14, 0, 1, :C);
CALL pg_temp.lie(14, 12, 13, ST_Point(30.25, 70, 4326));
CALL pg_temp.lie(14, 24, 25, :C);
-- 15: every report twice, once with another speed, and the last position repeated. Some have no position.
CALL pg_temp.lie(15, 0, 1, :A);
CALL pg_temp.lie(15, 0, 1, :A, 0.7);
CALL pg_temp.lie(15, 1, 2, NULL);
CALL pg_temp.lie(15, 2, 3, :A);
CALL pg_temp.report(15, 3, :A, 0);
CALL pg_temp.report(15, 3, :A, 0);
-- 16: heard once in each of A, B and C. Two voyages.
CALL pg_temp.report(16, 0, :A, 0);
CALL pg_temp.report(16, 10, :B, 0);
CALL pg_temp.report(16, 20, :C, 0);
-- 17: passes through B on the way to C, and calls at B on the way back.
CALL pg_temp.lie(17, 0, 1, :A);
CALL pg_temp.sail(17, 1, 5, :A, :B, 10);
CALL pg_temp.sail(17, 5, 9, :B, :C, 10);
CALL pg_temp.sail(17, 9, 13, :C, :B, 10);
CALL pg_temp.lie(17, 13, 14, :B);
-- 18: between ports on the date line. 19 lies at their latitude, half a world away.
CALL pg_temp.lie(18, 0, 1, ST_Point(-179.99, -16, 4326));
CALL pg_temp.sail(18, 1, 7, ST_Point(-179.99, -16, 4326), ST_Point(179.99, -16.95, 4326), 10);
CALL pg_temp.lie(18, 7, 8, ST_Point(179.99, -16.95, 4326));
CALL pg_temp.lie(19, 0, 1, ST_Point(0, -16.95, 4326));
-- 20 and 21 lie just beyond 3 km of A, to the east and to the north; 22 just within it. Only 22 calls.
CALL pg_temp.lie(20, 0, 1, pg_temp.off(:A, 3.02));
CALL pg_temp.lie(21, 0, 1, pg_temp.off(:A, 0, 3.02));
CALL pg_temp.lie(22, 0, 1, pg_temp.off(:A, 0, 2.98));
-- 23: heard once just inside B at 2 knots, and next at sea.
CALL pg_temp.sail(23, 0, 1, pg_temp.off(:B, -20), pg_temp.off(:B, -1.9), 10);
CALL pg_temp.report(23, 1, pg_temp.off(:B, -1.9), 2);
CALL pg_temp.sail(23, 20, 21, pg_temp.off(:B, -5), pg_temp.off(:B, -20), 10);
-- 24: never stops, and never comes near a port.
CALL pg_temp.sail(24, 0, 4, pg_temp.off(:A, 0, 50), pg_temp.off(:B, 0, 50), 10);
-- 25: leaves A, and repeats its last position at the quay once it is out. 26: sends "not available" at the berth.
CALL pg_temp.lie(25, 0, 1, :A);
CALL pg_temp.sail(25, 1, 5, :A, :B, 10);
CALL pg_temp.report(25, 3.05, :A, 0);
CALL pg_temp.lie(25, 5, 6, :B);
CALL pg_temp.lie(26, 0, 2, :A);
UPDATE sea.positions SET geom = ST_Point(181, 91, 4326) WHERE mmsi = 26 AND ts BETWEEN pg_temp.at(0.5) AND pg_temp.at(1);
-- 27: has an empty position at the berth, and two that are not finite. One call.
CALL pg_temp.lie(27, 0, 2, :A);
UPDATE sea.positions SET geom = 'SRID=4326;POINT EMPTY' WHERE mmsi = 27 AND ts = pg_temp.at(0.5);
UPDATE sea.positions SET geom = ST_Point('NaN', 70, 4326), sog = 'NaN' WHERE mmsi = 27 AND ts = pg_temp.at(1);
UPDATE sea.positions SET geom = ST_Point(20, 'Infinity', 4326) WHERE mmsi = 27 AND ts = pg_temp.at(1.5);
-- 28: two ships only 20 km apart are heard each minute, for half an hour each. No voyage.
INSERT INTO sea.ports VALUES ('D', ST_Point(10, 60, 4326)), ('E', ST_Point(10.36, 60, 4326));
INSERT INTO sea.positions SELECT 28, pg_temp.at(i / 60.0), ST_Point(10 + i / 30 % 2 * 0.36, 60, 4326), 0
FROM generate_series(0, 179) i;
-- 29: two ships 76 km apart are heard each half hour, for an hour each. No voyage. 30 sails there at 41 knots.
INSERT INTO sea.positions SELECT 29, pg_temp.at(i / 2.0), ST_Point(20 + i / 2 % 2 * 2, 70, 4326), 0
FROM generate_series(0, 11) i;
CALL pg_temp.report(30, 0, :A, 0);
CALL pg_temp.report(30, 1, :B, 0);

-- PostGIS remarks on the positions that are not finite.
SET client_min_messages = warning;
CALL phen_run('sea');

CREATE TEMP VIEW calls AS
SELECT mmsi, port, pg_temp.h(arrival_time) AS arrival, pg_temp.h(departure_time) AS departure, is_open,
       arrival_is_uncertain, departure_is_uncertain
FROM sea.port_calls;
CREATE TEMP VIEW voyages AS
SELECT mmsi, from_port, to_port, pg_temp.h(departure_time) AS departure, pg_temp.h(arrival_time) AS arrival,
       start_is_uncertain, round(distance_km) AS km, ST_XMax(track) - ST_XMin(track) < 10 AS in_one_piece
FROM sea.voyages;
SELECT * FROM calls ORDER BY mmsi, arrival, port;
SELECT * FROM pg_temp.voyages ORDER BY mmsi, departure;

-- A port on the date line is drawn there.
SELECT port, round(abs(ST_X(geom))::numeric, 2) AS degrees FROM sea.port_days
WHERE port IN ('Astride', 'Line') AND day = '2024-01-01' ORDER BY port;

-- The views have each detection once.
SELECT (SELECT count(*) FROM sea.port_call) = (SELECT count(DISTINCT id) FROM sea.port_calls) AS calls,
       (SELECT count(*) FROM sea.voyage) = (SELECT count(DISTINCT id) FROM sea.voyages WHERE NOT is_open) AS voyages;

-- The same reports, fed in as they happen, give the same answers. A voyage keeps its key when it ends.
CALL pg_temp.feed_hour_by_hour(27);
SELECT * FROM pg_temp.differences();
SELECT from_port, to_port, id IN (TABLE open_voyages) AS had_this_key FROM live.voyages WHERE mmsi = 11
ORDER BY departure_time;

-- So do reports that come days late.
DELETE FROM live.positions WHERE pg_temp.h(ts) BETWEEN 4 AND 8;
CALL phen_refresh('live');
SELECT count(*) > 0 AS differs FROM pg_temp.differences();
INSERT INTO live.positions SELECT * FROM sea.positions WHERE pg_temp.h(ts) BETWEEN 4 AND 8;
CALL phen_run('live');
SELECT * FROM pg_temp.differences();

-- A changed setting applies to the past at the next run: vessels 20 and 21 are now in port.
UPDATE sea.settings SET value = 3100 WHERE name = 'port_radius';
CALL phen_run('sea');
SELECT vessel, port FROM sea.port_call WHERE vessel BETWEEN 20 AND 22 ORDER BY vessel;

-- No ports at all.
DELETE FROM sea.ports;
CALL phen_refresh('sea');
SELECT (SELECT count(*) FROM sea.port_calls) AS calls, (SELECT count(*) FROM sea.voyages) AS voyages,
       (SELECT count(*) FROM sea.port_days) AS days, (SELECT count(*) FROM sea.vessels_now) AS vessels;

SELECT phen_drop('sea', cascade => true), phen_drop('live', cascade => true);
DROP EXTENSION postgis CASCADE;
