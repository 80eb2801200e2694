CREATE FUNCTION phen_distance(a geometry, b geometry) RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_distance IS
    'Metres between two points of WGS 84: within 0.002% up to 1,000 km, and 0.6% beyond. NULL for anything but points on the globe.';

