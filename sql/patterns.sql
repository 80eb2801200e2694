-- The definitions in docs/patterns.md. Times are seconds.
\i test/regress/helpers.sql
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS phen_maritime CASCADE;
CREATE SCHEMA samples;
SET search_path = samples, public;

-- Vessel 1 speeds up, leaps one degree north, and arrives. Vessel 2 departs and is never seen again.
CREATE TABLE ais (mmsi, ts, sog, position) AS
SELECT 1, t, sog, ST_Point(0, lat, 4326) FROM (VALUES (0, 10::real, 0), (300, 16, 0.02), (600, 16, 1.02), (9000, 2, 1.02)) v (t, sog, lat);
CREATE TABLE departures (mmsi, ts) AS VALUES (1, 0), (2, 100);
CREATE TABLE arrivals (mmsi, ts) AS VALUES (1, 9000);
CREATE TABLE waits (mmsi, port, since, until) AS VALUES (3, 'A', 0, 30000), (4, 'A', 100, 500), (5, 'A', 200, 900), (6, 'B', 0, 900);

CREATE TABLE readings (machine, ts, celsius) AS VALUES (1, 0, 60), (1, 10, 95), (1, 20, 85), (1, 30, 92), (1, 40, 65);
CREATE TABLE modes (machine, ts, mode) AS VALUES (1, 0, 'idle'), (1, 60, 'run'), (1, 120, 'run'), (1, 180, 'idle'), (1, 240, 'run'), (1, 600, 'off');
CREATE TABLE faults (machine, ts) AS VALUES (1, 60);
CREATE TABLE shifts (machine, since, until) AS VALUES (1, 0, 300);

CREATE TABLE payments (card, id, ts, amount, country) AS
VALUES (1, 1, 0, 0.5, 'NO'), (1, 2, 30, 600, 'NO'), (1, 3, 30, 600, 'NO'), (1, 4, 1000, 5, 'BR'), (1, 5, 3000000, 5, 'NO');

CREATE TABLE requests (service, id, ts, failed) AS VALUES (1, 1, 0, 1), (1, 2, 10, 1), (1, 3, 200, 0), (1, 4, 700, 1), (1, 5, 700, 1), (1, 6, 720, 0), (1, 7, 720, 0);
CREATE TABLE counters (service, ts, total) AS VALUES (1, 0, 0), (1, 100, 50), (1, 200, 150), (1, 400, 160);

\set definitions `sed -n '/^...phen$/,/^...$/{/^...phen$/d;/^...$/d;p}' docs/patterns.md`
SELECT phen_create('patterns');
CALL pg_temp.define('patterns', :'definitions');
CALL phen_run('patterns');
SELECT * FROM pg_temp.detections('patterns') found ORDER BY found COLLATE "C";

SELECT phen_drop('patterns');
DROP SCHEMA samples CASCADE;
