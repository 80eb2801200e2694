-- Which reports are credible, what counts as rest, and what a silence means. Each vessel is one case.
\set ECHO none
\i test/regress/tracks.sql
\set ECHO all
SELECT phen_maritime_setup('sea');
INSERT INTO sea.ports VALUES ('A', :A), ('B', :B), ('C', :C), ('Far', pg_temp.off(:A, 0, -900)),
    ('Victoria', ST_Point(-123.4, 48.4, 4326)), ('Victoria', ST_Point(55.5, -4.6, 4326)), ('Victoria', ST_Point(55.53, -4.6, 4326));
INSERT INTO sea.zones VALUES ('Round Far', ST_Buffer(pg_temp.off(:A, 0, -900), 0.1), 5);
\set Far 'pg_temp.off(:A, 0, -900)'

-- 1 to 9 lie at A, sail to B at 10 knots, and lie there.
CREATE PROCEDURE pg_temp.a_to_b(mmsi bigint) LANGUAGE sql AS $$
    CALL pg_temp.lie(mmsi, 0, 2, ST_Point(20, 70, 4326));
    CALL pg_temp.sail(mmsi, 2, 6, ST_Point(20, 70, 4326), ST_Point(22, 70, 4326), 10);
    CALL pg_temp.lie(mmsi, 6, 8, ST_Point(22, 70, 4326));
$$;
SELECT format('CALL pg_temp.a_to_b(%s)', v) FROM unnest('{1,2,3,4,5,6,7,111219500,992191234}'::bigint[]) v \gexec
-- 1: five reports in a row are in another port. 2: the first two are. 3: the first two after an hour's silence are at C.
UPDATE sea.positions SET geom = :Far WHERE mmsi = 1 AND pg_temp.h(ts) BETWEEN 3 AND 3.7;
UPDATE sea.positions SET geom = :Far WHERE mmsi = 2 AND pg_temp.h(ts) < 0.2;
DELETE FROM sea.positions WHERE mmsi = 3 AND pg_temp.h(ts) BETWEEN 3.1 AND 4.9;
UPDATE sea.positions SET geom = :C, sog = 0 WHERE mmsi = 3 AND pg_temp.h(ts) BETWEEN 5 AND 5.2;
-- 4: another ship takes turns with it on the way. 5: one report is too far from the next, though not from the one before.
CALL pg_temp.lie(4, 3.05, 5.05, :Far);
CALL pg_temp.report(5, 3.16, pg_temp.off(:A, 22, 12), 10);
-- 6 sends no speed, and 7 "not available" in every other report. The aircraft and the buoy are no ships.
UPDATE sea.positions SET sog = NULL WHERE mmsi = 6;
UPDATE sea.positions SET sog = 102.3 WHERE mmsi = 7 AND extract(minute FROM ts) IN (0, 20, 40);
-- 8 leaves A, and another ship then has its number for good. No voyage.
CALL pg_temp.lie(8, 0, 1, :A);
CALL pg_temp.sail(8, 1, 3, :A, pg_temp.off(:A, 37), 10);
CALL pg_temp.lie(8, 3, 8, :Far);
-- 9 reports hourly, and reads zero once as it passes B. 10 has lost time there, and so has stopped.
INSERT INTO sea.positions
SELECT v, pg_temp.at(1 + i + CASE v WHEN 10 THEN sign(i - 2) ELSE 0 END), pg_temp.off(:B, 0, 22 * (i - 2)), CASE i WHEN 2 THEN 0 ELSE 12 END
FROM generate_series(9, 10) v, generate_series(0, 4) i;
-- 11 is silent for a day from 5 km off B to 7 km off. So is 12, which lay at anchor.
CALL pg_temp.sail(11, 0, 2, pg_temp.off(:B, 0, 39), pg_temp.off(:B, 0, 2), 10);
CALL pg_temp.sail(11, 26, 28, pg_temp.off(:B, 0, 7), pg_temp.off(:B, 0, 44), 10);
CALL pg_temp.lie(12, 0, 2, pg_temp.off(:B, 0, 5));
CALL pg_temp.sail(12, 26, 28, pg_temp.off(:B, 0, 7), pg_temp.off(:B, 0, 44), 10);
-- 13 reports every ten seconds, and goes silent at C at a knot and a half, without ever resting.
INSERT INTO sea.positions SELECT 13, pg_temp.at(i / 360.0), pg_temp.off(:C, 0.0077 * i), 1.5 FROM generate_series(0, 20) i;
-- 14 leaves A, and is next heard at B after three weeks. 15 and 16 lie at namesakes.
CALL pg_temp.lie(14, 0, 1, :A);
CALL pg_temp.sail(14, 1, 3, :A, pg_temp.off(:A, 37), 10);
CALL pg_temp.lie(14, 504, 505, :B);
CALL pg_temp.lie(15, 0, 1, ST_Point(-123.4, 48.4, 4326));
CALL pg_temp.lie(16, 0, 1, ST_Point(55.53, -4.6, 4326));

CALL phen_run('sea', pg_temp.at(30));
SELECT vessel, count(*), min(pg_temp.h(start_time)), max(pg_temp.h(start_time)) FROM sea.stray_report GROUP BY 1 ORDER BY 1;
SELECT mmsi, string_agg(format('%s %s-%s', port, pg_temp.h(arrival_time), pg_temp.h(departure_time)), ', ' ORDER BY arrival_time) AS calls
FROM sea.port_calls GROUP BY 1 ORDER BY 1;
SELECT mmsi, from_port, to_port, round(distance_km) AS km FROM sea.voyages ORDER BY mmsi, departure_time;
SELECT vessel, pg_temp.h(during) FROM sea.zone_visit UNION ALL SELECT vessel, pg_temp.h(during) FROM sea.speeding;
SELECT count(*) AS others FROM sea.vessels_now WHERE mmsi > 100;

-- After two weeks of silence, a call or a voyage has ended at the last report.
CALL phen_run('sea');
SELECT mmsi, port, pg_temp.h(departure_time), departure_is_uncertain FROM sea.port_calls WHERE mmsi IN (1, 14) ORDER BY mmsi, arrival_time;
SELECT from_port, to_port, pg_temp.h(arrival_time), is_open, end_is_uncertain FROM sea.voyages WHERE mmsi = 14;

-- The same reports, fed in as they happen, give the same tables.
CALL pg_temp.feed_hour_by_hour(29);
SELECT * FROM pg_temp.differences();
SELECT count(*) AS other_tracks FROM sea.voyages s FULL JOIN live.voyages l USING (mmsi, departure_time)
WHERE ST_AsBinary(s.track) IS DISTINCT FROM ST_AsBinary(l.track);

SELECT phen_track_marks(NULL, :A, NULL, NULL, NULL, NULL, 1, 1, 1, 1, 1, 1) AS no_limit,
       phen_speed_marks(:A, 'LINESTRING(0 0, 1 1)', :A, 1, 1, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1) AS no_point,
       phen_track_marks(:A, :B, :A, 60, 60, 50, 1000, 0.5, 1, 8, 14400, 7200) AS out_and_back;
SELECT key, phen_is_ship(key) FROM unnest('{219000001,111219500,970123456,982191234,0a1b}'::text[]) key;

SET client_min_messages = warning;
SELECT phen_drop('sea', cascade => true), phen_drop('live', cascade => true);
DROP EXTENSION postgis CASCADE;
