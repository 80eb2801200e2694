-- phen_maritime_setup: who may call it, what it makes, and tables of one's own.
\set ECHO none
\i test/regress/tracks.sql
SET client_min_messages = warning;
CREATE ROLE regress_analyst;
SELECT current_database() AS database \gset
GRANT CREATE ON DATABASE :"database" TO regress_analyst;
CREATE SCHEMA fleet AUTHORIZATION regress_analyst;
CREATE TABLE fleet.private (mmsi int, ts timestamptz, geom geometry, sog real);
SET ROLE regress_analyst;
SET search_path = fleet, public;
\set vessels 6
\set reports 1200
\i bench/fleet.sql
\set ON_ERROR_STOP off
\set paper `cat examples/paper.phen`
\set SHOW_CONTEXT never
\set ECHO all

-- An ordinary role adopts the simulated fleet, which has no course, heading, names or radii.
SELECT phen_maritime_setup('sea', positions => 'ais', vessels => 'vessels', ports => 'ports',
                           fishing_areas => 'fishing_areas');
CALL phen_run('sea');

-- The seven classic definitions mean what they mean in examples/paper.phen.
SELECT phen_create('paper');
SELECT count(*) FROM phen_define('paper', :'paper');
CALL phen_run('paper');
SELECT count(*) > 0 AS has_fishing_trips FROM paper.fishing_trip;
SELECT * FROM pg_temp.differences('sea', 'paper');

-- Each vessel shuttles between two ports, so it has a voyage between each two calls.
SELECT mmsi, count(*) AS calls, (SELECT count(*) FROM sea.voyage WHERE vessel = mmsi) AS voyages
FROM sea.port_calls GROUP BY mmsi ORDER BY mmsi;

-- The text of the definitions serves for a stream of one's own.
SELECT phen_create('copy');
SET search_path = sea, public;
SELECT count(*) > 0 AS is_defined FROM phen_define('copy', phen_maritime_definitions());
SET search_path = fleet, public;
CALL phen_run('copy');
SELECT * FROM pg_temp.differences('sea', 'copy');

-- Other names and types: vessels known by text, times without a zone, and names that are keywords or have quotes.
CREATE TABLE "Ping's" ("call ""sign""" text, "at" timestamp, place geometry, "in" numeric, sog int, mmsi float8);
CREATE TABLE ships (sign varchar(10), called text, kind text);
CREATE TABLE harbours (code varchar(5), spot geometry(PointZ, 4326), metres int);
INSERT INTO ships VALUES ('LA1', 'Ada', 'fishing'), ('LA1', 'Ada II', 'fishing');
INSERT INTO harbours VALUES ('A', ST_Force3D(:A), 500), ('B', ST_Force3D(:B), NULL), ('C', NULL, NULL);
INSERT INTO "Ping's" VALUES ('LA1', '2024-01-01 00:00', :A, 0, 0, 0), ('LA1', '2024-01-01 01:00', :A, 0, 0, 0),
    ('LA1', '2024-01-01 02:00', pg_temp.off(:A, 30), 2, 90, 0), ('LA1', '2024-01-01 04:00', :B, 0, NULL, NULL);
SET TimeZone = 'Asia/Tokyo';
SELECT phen_maritime_setup('Their "sea"', '"Ping''s"', 'ships', 'harbours', columns => '{
    "positions.mmsi": "call \"sign\"", "positions.ts": "at", "positions.geom": "place", "positions.sog": "in",
    "positions.cog": "sog", "positions.heading": "mmsi",
    "vessels.mmsi": "sign", "vessels.name": "called", "vessels.type": "kind",
    "ports.name": "code", "ports.area": "spot", "ports.radius": "metres"}');
CALL phen_run('Their "sea"');
SELECT mmsi, vessel_name, from_port, to_port, departure_time, arrival_time, round(distance_km) AS km
FROM "Their ""sea""".voyages;
SELECT mmsi, port, ST_AsText(geom) FROM "Their ""sea""".port_calls ORDER BY arrival_time;
SELECT mmsi, activity, last_report_time FROM "Their ""sea""".vessels_now;
SELECT port, day, arrivals, ST_AsText(geom) FROM "Their ""sea""".port_days ORDER BY port;
SELECT vessel, pg_temp.h(during) FROM "Their ""sea""".drifting;

-- A late row in the adopted table is noticed.
INSERT INTO "Ping's" VALUES ('LA1', '2024-01-01 01:30', :A, 0);
CALL phen_run('Their "sea"');
SELECT departure_time FROM "Their ""sea""".voyages;

-- What cannot be adopted is refused, and leaves nothing behind.
CREATE TABLE metric (name text, area geometry(Polygon, 3857));
CREATE TABLE unplaced AS SELECT 'A' AS name, ST_Point(20, 70) AS area;
SELECT phen_maritime_setup('bad', positions => 'ships');
SELECT phen_maritime_setup('bad', positions => 'private');
SELECT phen_maritime_setup('bad', positions => 'ais', columns => '{"positions.ts": "sog"}');
SELECT phen_maritime_setup('bad', positions => 'ais', columns => '{"positions.cog": "course"}');
SELECT phen_maritime_setup('bad', positions => 'ais', columns => '{"ports.name": "code"}');
SELECT phen_maritime_setup('bad', positions => 'ais', columns => '["ts"]');
SELECT phen_maritime_setup('bad', positions => 'ais', vessels => 'ships', columns => '{"vessels.mmsi": "sign"}');
SELECT phen_maritime_setup('bad', ports => 'metric');
SELECT phen_maritime_setup('bad', ports => 'unplaced');
SELECT phen_maritime_setup('sea');
SELECT phen_maritime_setup(NULL);
SELECT to_regnamespace('bad');

-- Vessels known by text have calls, voyages and encounters.
SELECT phen_maritime_setup('hashed', vessel_key => 'text');
INSERT INTO hashed.ports VALUES ('A', :A), ('B', :B);
INSERT INTO hashed.vessels VALUES ('0a1b', 'Ada', 'fishing', 9074729, 'OX1', 24, 7, 'otb');
INSERT INTO hashed.positions
SELECT key, pg_temp.at(hour), CASE WHEN hour < 2 THEN :A WHEN hour < 7 THEN pg_temp.off(:A, 30) ELSE :B END, 0
FROM unnest('{0a1b, ff00}'::text[]) key, generate_series(0, 8) hour;
CALL phen_run('hashed');
SELECT mmsi, vessel_name, from_port, to_port, round(distance_km) AS km FROM hashed.voyages ORDER BY mmsi;
SELECT mmsi, activity, place FROM hashed.vessels_now ORDER BY mmsi;
SELECT port, arrivals, vessels_present FROM hashed.port_days ORDER BY port;
SELECT vessel_a, vessel_b FROM hashed.encounter;
SELECT pg_typeof((NULL::hashed.declarations).mmsi);
SELECT phen_maritime_setup('bad', vessel_key => 'uuid');
SELECT phen_maritime_setup('bad', positions => 'ais', vessel_key => 'text');

-- Particulars are adopted under their own names or those given. A namesake of another type is left alone.
CREATE TABLE register AS SELECT 1 AS mmsi, 'IMO9074729' AS imo, 'OX1' AS call_sign, 24.5 AS loa;
SELECT phen_maritime_setup('sized', vessels => 'register', columns => '{"vessels.length": "loa"}');
TABLE sized.vessels;
SELECT phen_maritime_setup('bad', vessels => 'register', columns => '{"vessels.imo": "imo"}');
SELECT phen_maritime_setup('bad', vessels => 'register', columns => '{"vessels.beam": "width"}');

-- A stream with no reports yet has empty views.
SELECT phen_maritime_setup('empty');
CALL phen_run('empty');
SELECT (SELECT count(*) FROM empty.port_calls) + (SELECT count(*) FROM empty.voyages)
       + (SELECT count(*) FROM empty.vessels_now) + (SELECT count(*) FROM empty.port_days) AS rows;

-- The views for BI programs have plain columns, and everything has a comment.
SELECT DISTINCT format_type(atttypid, atttypmod) FROM pg_attribute
WHERE attrelid = ANY ('{empty.port_calls, empty.voyages, empty.vessels_now, empty.port_days}'::regclass[])
ORDER BY 1;
SELECT relname, attname FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0
WHERE relnamespace = 'empty'::regnamespace AND relkind IN ('r', 'v') AND relname !~ '^_'
  AND (obj_description(c.oid, 'pg_class') IS NULL
       OR col_description(c.oid, attnum) IS NULL AND relname NOT IN (SELECT name FROM phen_phenomena));
SELECT objid::regprocedure FROM pg_depend JOIN pg_extension e ON e.oid = refobjid
WHERE extname = 'phen_maritime' AND classid = 'pg_proc'::regclass AND obj_description(objid, 'pg_proc') IS NULL;

-- The grids.
SELECT phen_square(place::geometry) IS NULL AS no_square, phen_cell(place::geometry, 500) IS NULL AS no_cell,
       phen_cell(place::geometry, 500) = ANY (phen_cells_near(place::geometry, 500)) AS near_itself
FROM unnest('{POINT(180 90), POINT Z(1 2 3), POINT(181 91), POINT EMPTY, "LINESTRING(0 0, 1 1)"}'::text[]) place;
SELECT round(phen_square_distance(phen_square(ST_Point(179.05, 0.05)), phen_square(ST_Point(-179.85, 0.05)))) AS metres;
SELECT phen_square_distance(-1, 0);

-- phen_distance keeps to its stated error, from a metre to the far side of the globe.
SELECT metres <= 1e6 AS is_near, count(*), max(abs(phen_distance(a, b) / metres - 1)) < CASE WHEN metres <= 1e6 THEN 2e-5 ELSE 6e-3 END
FROM generate_series(-90, 90, 10) latitude, generate_series(0, 345, 15) bearing, generate_series(0, 7.3, 0.25) scale,
     ST_Point(179.9, latitude, 4326) a, geometry(ST_Project(a::geography, 10 ^ scale, radians(bearing))) b,
     ST_Distance(a::geography, b::geography) metres
GROUP BY 1 ORDER BY 1;
SELECT phen_distance('POINT(1 2)', other) FROM unnest('{POINT(1 2):POINT EMPTY:POINT(1 91):LINESTRING(0 0,1 1)}'::geometry[]) other;
SELECT phen_cells_near(:A, 'NaN');

-- Dropping a stream takes cascade, since its schema holds the input. Adopted tables stay.
\set VERBOSITY sqlstate
SELECT phen_drop('empty');
SELECT phen_drop('sea', cascade => true);
SELECT count(*) FROM ais;

RESET ROLE;
DROP OWNED BY regress_analyst CASCADE;
DROP ROLE regress_analyst;
DROP EXTENSION postgis CASCADE;
