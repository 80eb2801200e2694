-- The operators and relations as functions.

-- One type to which arrays, multiranges and untyped literals all convert. Being in the string category, it
-- is what the parser picks for '{}' or NULL, which overloads for multiranges would make ambiguous.
CREATE TYPE phen_ranges;

CREATE FUNCTION phen_ranges_in(cstring) RETURNS phen_ranges
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_ranges_in IS 'reads the text of a tstzrange[] or a tstzmultirange';

CREATE FUNCTION phen_ranges_out(phen_ranges) RETURNS cstring
    AS 'array_out' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_ranges_out IS 'writes the text of a tstzrange[]';

CREATE TYPE phen_ranges (
    INPUT = phen_ranges_in, OUTPUT = phen_ranges_out, ALIGNMENT = double, STORAGE = extended, CATEGORY = 'S'
);
COMMENT ON TYPE phen_ranges IS 'an operand that is a tstzrange[] or a tstzmultirange';

CREATE FUNCTION phen_ranges(tstzrange[]) RETURNS phen_ranges
    AS 'MODULE_PATHNAME', 'phen_ranges_from_array' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_ranges(tstzrange[]) IS 'converts an array to an operand';
CREATE CAST (tstzrange[] AS phen_ranges) WITH FUNCTION phen_ranges(tstzrange[]) AS IMPLICIT;
COMMENT ON CAST (tstzrange[] AS phen_ranges) IS 'lets an array be an operand beside a multirange';

CREATE FUNCTION phen_ranges(tstzmultirange) RETURNS phen_ranges
    AS 'MODULE_PATHNAME', 'phen_ranges_from_multirange' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_ranges(tstzmultirange) IS 'converts a multirange to an operand';
CREATE CAST (tstzmultirange AS phen_ranges) WITH FUNCTION phen_ranges(tstzmultirange) AS IMPLICIT;
COMMENT ON CAST (tstzmultirange AS phen_ranges) IS 'lets a multirange be an operand';

-- A function with RANGES among its parameters is declared twice: for tstzrange[] and for phen_ranges.
DO $$
DECLARE
    operation record;
    parameters text;
BEGIN
    FOR operation IN SELECT * FROM (VALUES
        ('phen_maximal_range', 'starts timestamptz[], ends timestamptz[]', 'SETOF tstzrange',
         'from the earliest start to the next end that is not also a start; open if there is none'),
        ('phen_minimal_range', 'starts timestamptz[], ends timestamptz[]', 'SETOF tstzrange',
         'from the latest start to the next end that is not also a start'),
        ('phen_union', 'a RANGES, b RANGES', 'SETOF tstzrange',
         'while a or b holds'),
        ('phen_intersection', 'a RANGES, b RANGES', 'SETOF tstzrange',
         'while both a and b hold'),
        ('phen_complement', 'a RANGES, b RANGES, resolution interval DEFAULT ''0''', 'SETOF tstzrange',
         'while a holds and b does not, staying one resolution clear of b'),
        ('phen_before', 'a RANGES, b RANGES', 'SETOF tstzrange',
         'from a range of a to the end of a later one of b, with no end of a or start of b between them'),
        ('phen_meets', 'a RANGES, b RANGES', 'SETOF tstzrange',
         'from a range of a to the end of one of b that starts as it ends'),
        ('phen_overlaps', 'a RANGES, b RANGES', 'SETOF tstzrange',
         'from a range of a to the end of one of b that starts inside it and ends after it'),
        ('phen_starts', 'a RANGES, b RANGES', 'SETOF tstzrange',
         'the ranges of b that start with a shorter one of a'),
        ('phen_finishes', 'a RANGES, b RANGES', 'SETOF tstzrange',
         'the ranges of b that end with a shorter one of a'),
        ('phen_equals', 'a RANGES, b RANGES', 'SETOF tstzrange',
         'the closed ranges that are in both a and b'),
        ('phen_contains', 'a RANGES, b RANGES', 'SETOF tstzrange',
         'the ranges of a that have one of b strictly inside them'),
        ('phen_pairs', 'relation text, a RANGES, b RANGES',
         'TABLE (left_range tstzrange, right_range tstzrange, during tstzrange)',
         'the pairs of ranges behind each result of a relation'),
        ('phen_start', 'a RANGES', 'SETOF timestamptz',
         'the instants at which a begins to hold'),
        ('phen_end', 'a RANGES', 'SETOF timestamptz',
         'the instants at which a ceases to hold'),
        ('phen_in', 'instants timestamptz[], a RANGES', 'SETOF timestamptz',
         'the instants inside a range of a, both ends included'),
        ('phen_iterate', 'instants timestamptz[], comparison text, gap interval', 'SETOF tstzrange',
         'the runs of instants whose successive gaps are all <, = or >= the given gap'),
        ('phen_filter', 'a RANGES, comparison text, length interval, merge_first boolean DEFAULT true',
         'SETOF tstzrange',
         'the closed ranges whose length is <, = or > the given length'),
        ('phen_allen', 'a tstzrange, b tstzrange', 'text',
         'which of Allen''s thirteen relations holds; NULL for two open ends or an empty range'),
        ('phen_instants', 'instants timestamptz[]', 'tstzrange[]',
         'turns each instant t into the range [t,t]')
    ) AS operations (name, parameters, result, description)
    LOOP
        FOR parameters IN
            SELECT DISTINCT replace(operation.parameters, 'RANGES', type)
            FROM unnest(ARRAY['tstzrange[]', 'phen_ranges']) AS type
        LOOP
            EXECUTE format('CREATE FUNCTION %I(%s) RETURNS %s AS %L LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE',
                           operation.name, parameters, operation.result, 'MODULE_PATHNAME');
            EXECUTE format('COMMENT ON FUNCTION %I(%s) IS %L',
                           operation.name, regexp_replace(parameters, ' DEFAULT [^,]+', '', 'g'),
                           operation.description);
        END LOOP;
    END LOOP;
END
$$;

