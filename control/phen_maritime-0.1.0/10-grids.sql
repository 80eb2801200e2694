-- Two grids. Each lets a definition work with a small number in place of a position.

CREATE FUNCTION phen_square(place geometry) RETURNS integer
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_square IS
    'Numbers the square of 0.1 degrees that holds a point. NULL for anything but a point on the globe.';

CREATE FUNCTION phen_square_distance(a integer, b integer) RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_square_distance IS 'A lower bound in metres on the distance between two squares.';

CREATE FUNCTION phen_cell(place geometry, metres float8) RETURNS bigint
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_cell IS 'The cell that holds a point, in a grid for finding points within that many metres.';

CREATE FUNCTION phen_cells_near(place geometry, metres float8) RETURNS bigint[]
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_cells_near IS 'Has the phen_cell of every point within that many metres of this one.';

