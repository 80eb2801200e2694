-- Operators.

CREATE FUNCTION phen_prolong(a tstzrange[], length interval) RETURNS SETOF tstzrange
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_prolong(tstzrange[], interval) IS 'each instant or range of a, made longer by the given length, and merged';

CREATE FUNCTION phen_prolong(a phen_ranges, length interval) RETURNS SETOF tstzrange
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_prolong(phen_ranges, interval) IS 'each instant or range of a, made longer by the given length, and merged';

