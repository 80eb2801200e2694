-- Adds four trawlers to the simulated fleet, and publishes the stream.
INSERT INTO sea.vessels (mmsi, type) SELECT 219100000 + v, 'fishing' FROM generate_series(1, 4) v;
INSERT INTO sea.positions (mmsi, ts, geom, sog)
SELECT 219100000 + v, timestamptz '2024-01-01Z' + (r * 600 + v) * interval '1 s',
       ST_Point(11 + v % 2 * 1.3 + 0.3 * sin(r / (17.0 + v)), 56.35 - v % 2 * 1.65 + 0.12 * cos(r / (29.0 + 3 * v)), 4326), 3.5
FROM generate_series(1, 4) v, generate_series(0, 300) r;
CALL phen_refresh('sea');
CREATE ROLE reader LOGIN;
SELECT phen_maritime_publish('sea', 'bi', 'reader');
