-- phen_maritime_upgrade, on streams that version 0.1.0 of the extension made.
\set ECHO none
SET client_min_messages = warning;
DROP EXTENSION IF EXISTS phen_maritime;
CREATE EXTENSION phen_maritime VERSION '0.1.0' CASCADE;
\i test/regress/tracks.sql
\set SHOW_CONTEXT never
\set ECHO all

SELECT phen_maritime_setup('sea');
INSERT INTO sea.ports VALUES ('A', :A), ('Beside A', pg_temp.off(:A, -2)), ('B', :B), ('C', :C);
-- 1 sails from A by B to C. 2 lies at B until the second day. 3 is at sea at noon.
CALL pg_temp.lie(1, 0, 2, :A);
CALL pg_temp.sail(1, 2, 6, :A, :B, 10);
CALL pg_temp.lie(1, 6, 20, :B);
CALL pg_temp.sail(1, 20, 24, :B, :C, 10);
CALL pg_temp.lie(1, 24, 30, :C);
CALL pg_temp.lie(2, 0, 25, :B);
CALL pg_temp.sail(2, 25, 29, :B, :C, 10);
CALL pg_temp.lie(2, 29, 30, :C);
CALL pg_temp.lie(3, 0, 10, :C);
CALL pg_temp.sail(3, 10, 14, :C, :B, 10);
CALL pg_temp.lie(3, 14, 30, :B);
UPDATE sea.settings SET value = 5 * 3600 WHERE name = 'gap_time';
SELECT count(*) FROM phen_define('sea', $$
    event turned(Vessel) := changes_square(Vessel, _, _).
    state loitering(Vessel) := filter(stopped(Vessel), greater('10 hours')).$$);
CREATE VIEW sea.mine AS SELECT port, dwell_hours FROM sea.port_calls;

-- One stream adopts a table with other names, and loses its first half day. Another has a name that is now needed.
CREATE TABLE pings AS SELECT mmsi AS ship, ts AS at, geom AS place, sog AS knots FROM sea.positions;
SELECT phen_maritime_setup('purged', 'pings', ports => 'sea.ports',
    columns => '{"positions.mmsi": "ship", "positions.ts": "at", "positions.geom": "place", "positions.sog": "knots"}');
SELECT count(*) FROM phen_define('purged', 'event quick(Vessel) := ais(ship: Vessel, knots: Speed) and Speed > 9.');
SELECT phen_maritime_setup('clash');
SELECT count(*) FROM phen_define('clash', 'state at_rest(Vessel) := stopped(Vessel).');
CALL phen_run('sea');
CALL phen_run('purged', pg_temp.at(22));
DELETE FROM pings WHERE at < pg_temp.at(12);
SELECT count(*) AS turns FROM sea.turned \gset

-- The update alone changes no rule: the berth at A is still two calls.
ALTER EXTENSION phen_maritime UPDATE;
CALL phen_run('sea');
SELECT port FROM sea.port_calls WHERE mmsi = 1 ORDER BY arrival_time, port;
SELECT phen_maritime_publish('sea', 'bi');

SELECT phen_maritime_upgrade('sea');
CALL phen_run('sea');
SELECT port FROM sea.port_calls WHERE mmsi = 1 ORDER BY arrival_time, port;
SELECT (SELECT value FROM sea.settings WHERE name = 'gap_time') AS gap_time, (SELECT count(*) FROM sea.mine) AS mine,
       (SELECT count(*) = :turns AND count(*) > 0 FROM sea.turned) AS same_turns;
SELECT phen_maritime_upgrade('sea');

-- It now equals a new stream, but for the definition that its user replaced.
CALL pg_temp.feed_hour_by_hour(0);
SELECT DISTINCT phenomenon FROM pg_temp.differences();
SELECT mmsi, from_port, to_port, round(distance_km) AS km FROM sea.voyages ORDER BY mmsi, departure_time;

-- What was settled stays, and a call or voyage that was open carries on.
SELECT phen_maritime_upgrade('purged');
CALL phen_run('purged');
SELECT mmsi, port, pg_temp.h(arrival_time), pg_temp.h(departure_time) FROM purged.port_calls ORDER BY mmsi, arrival_time, port;
SELECT mmsi, from_port, to_port, pg_temp.h(departure_time), round(distance_km) AS km FROM purged.voyages ORDER BY mmsi, departure_time;
SELECT (SELECT count(*) FROM purged.quick) AS quick, (SELECT count(*) FROM purged.at_sea) AS at_sea;

SELECT phen_maritime_upgrade('clash');
SELECT phen_maritime_upgrade('public');

SET client_min_messages = warning;
SELECT phen_drop(stream, cascade => true) FROM unnest('{purged,clash,live,sea}'::text[]) stream;
DROP TABLE pings;
DROP EXTENSION postgis CASCADE;
