-- PostGIS tests against a static input give the same results with and without phen.fast_paths.
\set ECHO none
\i test/regress/fast_paths.sql
\set ECHO all
CREATE EXTENSION postgis SCHEMA fast_paths;
SELECT FROM setseed(0.25);

CREATE TABLE zones (id serial, area geometry, radius int DEFAULT 1);
CREATE TABLE probes (id serial, ts timestamptz DEFAULT '2020-01-01 00:00+00', spot geometry, slack float8 DEFAULT 0);
INSERT INTO template VALUES ($$
    input event probe(id, spot, slack) from probes at ts.
    input static zone(id, area, radius) from zones.
    event hit(Probe, Other) := probe(Probe, Spot, Slack) and zone(Other, Area, Radius) and (%s).
$$, 'SELECT probes.id, zones.id FROM probes, zones WHERE %s');

CREATE FUNCTION wgs84(shape text) RETURNS geometry RETURN ST_SetSRID(shape::geometry, 4326);
CREATE VIEW plane AS
SELECT condition, verdict(condition)
FROM unnest(ARRAY['ST_Intersects(Area, Spot)', 'ST_Intersects(Spot, Area)', 'ST_Contains(Area, Spot)',
                  'ST_Within(Spot, Area)', 'ST_Covers(Area, Spot)', 'ST_CoveredBy(Spot, Area)',
                  'geometry_overlaps(Area, Spot)', 'ST_DWithin(Area, Spot, 0.5)',
                  'ST_DWithin(Spot, Area, Radius)']) condition;
CREATE VIEW globe AS
SELECT condition, verdict(condition)
FROM unnest(ARRAY['ST_DWithin(Area::geography, Spot::geography, Radius + 1000)',
                  'ST_DWithin(Spot::geography, Area::geography, Radius + 1000, false)',
                  'ST_Intersects(Area::geography, Spot::geography)']) condition;

-- On the plane. The lattice puts points on edges and vertices.
INSERT INTO zones (area) SELECT wgs84(shape) FROM unnest(ARRAY[
    'POLYGON((0 0, 6 0, 6 6, 3 4, 0 6, 0 0), (1 1, 3 1, 3 3, 1 1))',
    'MULTIPOLYGON(((0 0, 5 0, 5 5, 0 5, 0 0), (1 1, 4 1, 4 4, 1 4, 1 1)), ((2 2, 3 2, 3 3, 2 2)))',
    'POLYGON Z((0 0 1, 4.1 0 2, 4.1 4 3, 0 0 1))', 'POLYGON ZM((0 0 1 1, 4 0 2 1, 0 4 3 1, 0 0 1 1))',
    'POINT(2 2)', 'MULTIPOINT(1 1, 3 3)', 'LINESTRING(0 0, 4 0, 4 4, 0 4, 0 0)',
    'POLYGON EMPTY', 'POINT EMPTY', 'GEOMETRYCOLLECTION EMPTY', NULL,
    'GEOMETRYCOLLECTION(POINT(0 5), POLYGON((0 0, 4 0, 4 4, 0 0)))',
    'MULTIPOLYGON(EMPTY, ((1 1, 5 1, 5 5, 1 1)))', 'CURVEPOLYGON(CIRCULARSTRING(0 0, 4 0, 0 0))']) shape;
INSERT INTO zones (area) VALUES (ST_Buffer(wgs84('POINT(3 3)'), 2, 100));
INSERT INTO probes (spot)
SELECT ST_Point(x / 2.0, y / 2.0, 4326) FROM generate_series(-2, 13) x, generate_series(-2, 13) y
UNION ALL SELECT ST_Point(random() * 9 - 2, random() * 9 - 2, 4326) FROM generate_series(1, 200)
UNION ALL SELECT ST_Point(4.1 + 10 ^ -e::float8, 2, 4326) FROM generate_series(5, 15) e;
CREATE TABLE points AS TABLE probes;
INSERT INTO probes (spot) SELECT wgs84(shape) FROM unnest(ARRAY[
    'POINT Z(4 1 9)', 'POINT M(4 1 9)', 'POINT ZM(4 1 9 9)', 'POINT EMPTY', NULL,
    'LINESTRING(-1 -1, 1 2)', 'MULTIPOINT(9 9, 4 1)']) shape;
INSERT INTO probes (spot) VALUES (postgis_addbbox(wgs84('POINT(4 1)')));
TABLE plane;

-- Other ways to write a test.
UPDATE probes SET slack = id % 7 / 4.0;
UPDATE zones SET radius = id % 3;
SELECT condition, verdict(condition) FROM unnest(ARRAY[
    'ST_Contains(Spot, Area)',
    'not ST_Intersects(Area, Spot)',
    'ST_Intersects(Area, Spot) and Slack > Radius',
    'Radius > 0 and ST_DWithin(Area, Spot, 2 / Radius)',
    'ST_DWithin(Area, Spot, 2 / Radius)',
    'Slack * Radius > 0 and ST_Intersects(Area, ST_Translate(Spot, 1 / Slack, 0))',
    'ST_Intersects(Area, ST_Point(Slack, 1, 4326))',
    'ST_DWithin(Area, Spot, Radius - 1)',
    'ST_DWithin(Area, Spot, Slack)',
    'ST_Intersects(ST_Expand(Area, Radius), ST_Translate(Spot, Slack, 0))']) condition;

-- Many points among a few plain areas that overlap, so that most take the answer of an earlier one in their zone.
TRUNCATE zones, probes;
INSERT INTO zones (area, radius) SELECT ST_Buffer(ST_Point(n % 3, n % 2, 4326), 1.2), n % 3 FROM generate_series(1, 5) n;
INSERT INTO probes (spot, slack) SELECT spot, id % 3 FROM points, generate_series(1, 3);
SELECT condition, verdict(condition) FROM unnest(ARRAY[
    'ST_Intersects(Area, Spot)',
    'ST_Intersects(Area, Spot) and Radius > 0',
    'Slack > 0 and ST_DWithin(Area, Spot, Radius + 0.5)',
    'ST_Intersects(Area, Spot) and Slack > Radius',
    'ST_Intersects(Area, Spot) or Slack > 1',
    'ST_DWithin(Area, Spot, Slack)',
    'ST_DWithin(Area::geography, Spot::geography, Radius * 50000)']) condition;

-- Invalid polygons: a bow tie, a hole outside, across and upon another, parts that overlap, a ring that goes
-- round twice, and rings with no inside. Where rings cross, PostGIS's answer on an edge depends on whether it
-- has cached the polygon, so the points are moved off the edges.
TRUNCATE zones, probes;
INSERT INTO probes (spot) SELECT ST_Translate(spot, 1e-7, 3e-7) FROM points;
INSERT INTO zones (area) SELECT wgs84(shape) FROM unnest(ARRAY[
    'POLYGON((0 0, 4 4, 4 0, 0 4, 0 0))',
    'POLYGON((0 0, 4 0, 4 4, 0 4, 0 0), (5 5, 6 5, 6 6, 5 5))',
    'POLYGON((0 0, 4 0, 4 4, 0 4, 0 0), (3 1, 6 1, 6 3, 3 3, 3 1))',
    'POLYGON((0 0, 6 0, 6 6, 0 6, 0 0), (1 1, 3 1, 3 3, 1 3, 1 1), (2 2, 5 2, 5 5, 2 5, 2 2))',
    'MULTIPOLYGON(((0 0, 4 0, 4 4, 0 4, 0 0)), ((2 2, 6 2, 6 6, 2 6, 2 2)))',
    'POLYGON((0 0, 4 0, 4 4, 0 4, 0 0, 4 0, 4 4, 0 4, 0 0))',
    'POLYGON((0 0, 4 4, 2 2, 0 0))', 'POLYGON((1 1, 1 1, 1 1, 1 1))']) shape;
TABLE plane;

-- One odd value at a time, on the plane and on the globe.
CREATE FUNCTION verdicts(area geometry, spot geometry) RETURNS text LANGUAGE sql AS $$
    DELETE FROM zones;
    DELETE FROM probes;
    INSERT INTO zones (area) VALUES (wgs84('POLYGON((0 0, 4 0, 4 4, 0 0))')), (area);
    INSERT INTO probes (spot) VALUES (wgs84('POINT(3 1)')), (spot);
    SELECT concat_ws(' ', verdict('ST_Intersects(Area, Spot)'), verdict('ST_DWithin(Area, Spot, 1)'),
                     verdict('ST_DWithin(Area::geography, Spot::geography, 1000)'));
$$;
SELECT oddity, verdicts(area, spot) FROM (VALUES
    ('SRID of an area', 'SRID=3857;POINT(50 50)', wgs84('POINT(9 9)')),
    ('SRID of an empty area', 'SRID=4269;POLYGON EMPTY', wgs84('POINT(9 9)')),
    ('SRID of a point', wgs84('POINT(7 7)'), 'SRID=4269;POINT(50 50)'),
    ('no SRID', wgs84('POINT(7 7)'), 'POINT(7 7)'),
    ('NaN in an area', wgs84('POLYGON((5 5, 9 5, NaN 7, 9 9, 5 5))'), wgs84('POINT(8 6)')),
    ('NaN in a point', wgs84('POINT(7 7)'), ST_Point('NaN', 1, 4326)),
    ('infinite point', wgs84('POINT(7 7)'), ST_Point(1, 'Infinity', 4326)),
    ('point past 180', wgs84('POINT(-179 7)'), wgs84('POINT(181 7)')),
    ('point past the pole', wgs84('POINT(-179 89)'), wgs84('POINT(181 91)')),
    ('point past the other pole', wgs84('POINT(179 -89)'), wgs84('POINT(-181 -91)')),
    ('longitude past 180', wgs84('POINT(367 7)'), wgs84('POINT(7 7)'))
) cases (oddity, area, spot);

-- On the globe: in the far north, across the date line and around a pole. Half the points are within
-- a few metres of the distance from a vertex, where the sphere and the spheroid disagree.
CREATE FUNCTION away(origin geometry, metres float8, turn float8) RETURNS geometry
RETURN ST_Project(origin::geography, metres, 2 * pi() * turn)::geometry;
CREATE FUNCTION star(centre geometry, metres float8) RETURNS geometry LANGUAGE sql AS $$
    SELECT ST_AddPoint(line, ST_StartPoint(line))
    FROM (SELECT ST_MakeLine(away(centre, metres * (1 - random() / 2), i / 12.0) ORDER BY i) AS line
          FROM generate_series(1, 12) i) corners
$$;
TRUNCATE zones, probes;
INSERT INTO zones (area, radius)
SELECT area, 2000
FROM unnest(ARRAY['POINT(0 0)', 'POINT(20 70)', 'POINT(179.99 -17)', 'POINT(40 89.95)']) site, wgs84(site) centre,
     unnest(ARRAY[centre, ST_MakePolygon(star(centre, 30000), ARRAY[star(centre, 12000)])]) area;
INSERT INTO probes (spot)
SELECT away(vertex.geom, CASE WHEN i % 2 = 0 THEN 2985 + 30 * random() ELSE 8000 * random() END, random())
FROM zones, ST_DumpPoints(area) vertex, generate_series(1, 80 / ST_NPoints(area) + 2) i;
TABLE globe;

-- Columns of type geography.
DELETE FROM zones WHERE ST_Dimension(area) = 0;
ALTER TABLE zones ALTER area TYPE geography;
ALTER TABLE probes ALTER spot TYPE geography;
SELECT condition, verdict(condition) FROM unnest(ARRAY[
    'ST_DWithin(Area, Spot, Radius)', 'ST_Covers(Area, Spot)', 'ST_CoveredBy(Spot, Area)']) condition;

-- The fast path is taken, and only for PostGIS's own functions.
SET track_functions = 'all';
CREATE FUNCTION calls(way text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    tested oid := 'ST_DWithin(geography, geography, float8, boolean)'::regprocedure;
    earlier bigint := coalesce(pg_stat_get_xact_function_calls(tested), 0);
BEGIN
    PERFORM outcome(way, 'ST_DWithin(Area, Spot, 3000)');
    RETURN coalesce(pg_stat_get_xact_function_calls(tested), 0) - earlier;
END $$;
SELECT calls('fast') * 100 < calls('general') AS is_rarely_called;

ALTER FUNCTION ST_Covers(geography, geography) RENAME TO real_covers;
CREATE FUNCTION ST_Covers(geography, geography) RETURNS boolean IMMUTABLE LANGUAGE plpgsql
AS 'BEGIN RETURN NOT real_covers($1, $2); END';
SELECT verdict('ST_Covers(Area, Spot)');

DROP SCHEMA fast_paths CASCADE;
