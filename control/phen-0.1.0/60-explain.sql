-- Seeing and questioning detections. These change nothing, and never have more rights than their caller.

CREATE FUNCTION phen_graph(stream text)
RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c STABLE;
COMMENT ON FUNCTION phen_graph IS 'Draws a stream''s dependencies by level, as Graphviz text.';

CREATE FUNCTION phen_timeline(stream text, arguments jsonb, during tstzrange DEFAULT NULL)
RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c STABLE;
COMMENT ON FUNCTION phen_timeline IS 'Draws the detections that have these arguments, as an SVG.';

CREATE FUNCTION phen_preview(stream text, definition text, during tstzrange DEFAULT NULL)
RETURNS TABLE (arguments jsonb, during tstzrange) AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION phen_preview IS 'Tries a definition on a stream''s input, and stores nothing.';

CREATE FUNCTION phen_why(stream text, name text, id bigint)
RETURNS TABLE (depth integer, formula text, arguments jsonb, during tstzrange)
AS 'MODULE_PATHNAME' LANGUAGE c STABLE ROWS 50;
COMMENT ON FUNCTION phen_why IS 'Gives the parts of a formula that made a detection, down to the input rows.';
