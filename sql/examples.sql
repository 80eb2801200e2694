-- The files under examples/.
\i test/regress/helpers.sql
\set ECHO none
\i examples/machines.sql
\set ECHO all
\set ON_ERROR_STOP off
SELECT phen_drop('plant');
DROP TABLE machines, readings;

-- Two vessels leave port a, cross area f and moor in port b. Only the first is a fishing vessel.
CREATE EXTENSION postgis;
CREATE TABLE ports AS
SELECT name, ST_MakeEnvelope(x, 0, x + 1, 1, 4326) AS area FROM (VALUES ('a', 0), ('b', 8)) p (name, x);
CREATE TABLE fishing_areas AS SELECT 'f' AS name, ST_MakeEnvelope(4, 0, 5, 1, 4326) AS area;
CREATE TABLE vessels (mmsi, type) AS VALUES (1, 'fishing'), (2, 'cargo');
CREATE TABLE ais AS
SELECT mmsi, to_timestamp(t) AS ts, sog, ST_Point(x, 0.5, 4326) AS geom
FROM vessels, (VALUES (100, 0, 0.5), (120, 1, 0.9), (140, 9, 2), (160, 4, 4.5), (180, 9, 6), (200, 2, 8.1),
                      (220, 0, 8.5)) track (t, sog, x);
\set definitions `cat examples/paper.phen`
SELECT phen_create('paper');
SELECT * FROM phen_define('paper', :'definitions');
CALL phen_run('paper');
SELECT pg_temp.detections('paper');

CALL pg_temp.define('paper', $$
    event near(V, P) := ais(V, _, X) and port(P, A) and V = 1 and not ST_Intersects(A, X)
                        and ST_DWithin(A::geography, X::geography, 120000).$$);
CALL phen_run('paper');
SELECT pg_temp.detections('paper', 'near');

SELECT phen_drop('paper');
DROP TABLE ais, vessels, fishing_areas, ports;
DROP EXTENSION postgis;
