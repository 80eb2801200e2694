\echo Use "CREATE EXTENSION phen_maritime CASCADE" to load this file. \quit

CREATE SCHEMA phen_maritime;
COMMENT ON SCHEMA phen_maritime IS 'The parts of phen_maritime_setup.';
GRANT USAGE ON SCHEMA phen_maritime TO PUBLIC;

-- The Makefile puts the file in place of the line that names it.
CREATE FUNCTION phen_maritime_definitions() RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ltrim($definitions$
@include control/phen_maritime-0.1.0/maritime.phen
$definitions$, E'\n');
COMMENT ON FUNCTION phen_maritime_definitions IS 'The text of the maritime definitions.';

