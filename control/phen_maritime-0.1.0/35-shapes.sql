-- The views through which the definitions read ports, fishing areas and zones.

-- An edge of more than 180 degrees goes the short way round, unless the shape spans the whole map.
CREATE FUNCTION phen_maritime.unwrapped(shape geometry) RETURNS geometry LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN CASE WHEN ST_XMax(shape) - ST_XMin(shape) <= 180 OR ST_XMax(shape) - ST_XMin(shape) >= 360 THEN shape
            WHEN ST_Length(ST_ShiftLongitude(shape)) + ST_Perimeter(ST_ShiftLongitude(shape))
                 < ST_Length(shape) + ST_Perimeter(shape) THEN ST_ShiftLongitude(shape)
            ELSE shape END;
COMMENT ON FUNCTION phen_maritime.unwrapped IS 'Continues a shape past 180 degrees, so that it is in one piece.';

-- Copies need no cutting, which would fail on an invalid outline.
CREATE FUNCTION phen_maritime.flattened(outline geometry) RETURNS SETOF geometry
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE ROWS 1
BEGIN ATOMIC
    SELECT CASE turn WHEN 0 THEN whole ELSE ST_Translate(whole, turn, 0) END
    FROM phen_maritime.unwrapped(outline) whole, (VALUES (0), (-360), (360)) turns (turn)
    WHERE ST_XMax(whole) + turn > -180 AND ST_XMin(whole) + turn < 180;
END;
COMMENT ON FUNCTION phen_maritime.flattened IS 'An outline, with a copy for the far side if it crosses the date line.';

CREATE FUNCTION phen_maritime.point_in(shape geometry) RETURNS geometry LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN (SELECT CASE WHEN ST_X(inner_point) > 180 THEN ST_Translate(inner_point, -360, 0) ELSE inner_point END
        FROM ST_PointOnSurface(ST_Force2D(phen_maritime.unwrapped(shape))) inner_point);
COMMENT ON FUNCTION phen_maritime.point_in IS 'A point in a shape, even if it crosses the date line.';

CREATE FUNCTION phen_maritime.create_shapes() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE VIEW port_shapes AS
    SELECT name, CASE WHEN ST_XMax(area) > 180 AND ST_XMin(area) >= 0 THEN ST_ShiftLongitude(area) ELSE area END AS area,
           coalesce(radius::float8, 0) AS radius, (radius IS NULL AND ST_Dimension(area) < 2)::integer AS bare,
           CASE WHEN coalesce(radius, 0) = 0 AND ST_Dimension(area) = 2 AND ST_XMax(phen_maritime.unwrapped(area)) <= 180
                THEN 'flat' ELSE 'globe' END AS surface
    FROM ports WHERE NOT ST_IsEmpty(area);
    PERFORM phen_maritime.describe('port_shapes', 'The ports as the definitions read them.',
        'name', 'The port.', 'area', 'An outline or a point.', 'radius', 'Its own radius in metres, or 0.',
        'bare', '1 if it takes the setting port_radius, and otherwise 0.',
        'surface', 'flat for a plain outline; globe if it has a radius or crosses the date line.');

    CREATE VIEW fishing_area_shapes AS
    SELECT f.name, outline AS area FROM fishing_areas f, phen_maritime.flattened(f.area) outline;
    PERFORM phen_maritime.describe('fishing_area_shapes', 'The fishing areas as the definitions read them.',
        'name', 'The fishing area.', 'area', 'Its outline. One that crosses the date line has a row for each side.');

    CREATE VIEW zone_shapes AS
    SELECT z.name, outline AS area, z.speed_limit FROM zones z, phen_maritime.flattened(z.area) outline;
    PERFORM phen_maritime.describe('zone_shapes', 'The zones as the definitions read them.',
        'name', 'The zone.', 'area', 'Its outline. One that crosses the date line has a row for each side.',
        'speed_limit', 'In knots.');
END
$$;
COMMENT ON FUNCTION phen_maritime.create_shapes IS 'Makes the views of shapes in the current schema.';

