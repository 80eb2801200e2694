
-- The Makefile puts each file in place of the line that names it.
CREATE OR REPLACE FUNCTION phen_maritime_definitions() RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ltrim($definitions$
@include examples/maritime.phen

@include examples/maritime_paper.phen

@include examples/maritime_encounters.phen
$definitions$, E'\n');

CREATE FUNCTION phen_maritime_services() RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ltrim($definitions$
@include examples/maritime_services.phen
$definitions$, E'\n');
COMMENT ON FUNCTION phen_maritime_services IS 'The optional definitions of turns, tugging, pilots and rescue, for phen_define.';

CREATE FUNCTION phen_maritime.helper_definitions() RETURNS text LANGUAGE sql IMMUTABLE
RETURN $definitions$
@include examples/maritime_helpers.phen
$definitions$;
COMMENT ON FUNCTION phen_maritime.helper_definitions IS 'The hidden definitions of 0.1.0 that only users'' rules need.';

CREATE FUNCTION phen_maritime.first_definitions() RETURNS text LANGUAGE sql IMMUTABLE
RETURN $definitions$
@include control/phen_maritime-0.1.0/maritime.phen
$definitions$;
COMMENT ON FUNCTION phen_maritime.first_definitions IS 'The definitions of 0.1.0.';

-- In our own files, a statement begins a line, and only its last line ends in a full stop.
CREATE FUNCTION phen_maritime.statements_of(definitions text) RETURNS TABLE (place bigint, name text, statement text)
LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
    SELECT place, parts[2], parts[1]
    FROM regexp_matches(definitions, '^((?:hidden |input )?(?:event|state|dynamic|static|parameters) (\w+)(?:[^.]|\.[^\n])*\.)$', 'gw')
         WITH ORDINALITY found (parts, place);
END;
COMMENT ON FUNCTION phen_maritime.statements_of IS 'Splits one of the extension''s own texts.';

-- A stream sees late rows only in a table that it reads directly, so the input names the user's table, not our view.
-- `columns` are its quoted names for mmsi, sog and geom, and for cog and heading if it has both.
CREATE FUNCTION phen_maritime.statements_over(columns text[], source text)
RETURNS TABLE (place bigint, name text, statement text) LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
    SELECT place, name,
           CASE WHEN name = 'ais' AND source IS NOT NULL THEN
                    format('input event ais(%s) from %s.',
                           (SELECT string_agg(theirs || ' as ' || ours, ', ')
                            FROM unnest(columns, '{mmsi,sog,geom,cog,heading}'::text[]) pairs (theirs, ours)), source)
                WHEN name = 'moves_sideways' AND cardinality(columns) = 3 THEN
                    'hidden event moves_sideways(Vessel) := ais(mmsi: Vessel) and 0 = 1.'
                ELSE statement END
    FROM phen_maritime.statements_of(phen_maritime_definitions() || phen_maritime.helper_definitions());
END;
COMMENT ON FUNCTION phen_maritime.statements_over IS 'A stream''s statements. Both arguments are NULL unless it adopts its positions.';

DROP FUNCTION phen_maritime.definitions_over;
