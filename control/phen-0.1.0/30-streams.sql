-- Streams.

CREATE FUNCTION phen_create(stream text, step interval DEFAULT '1 minute', window_size interval DEFAULT NULL,
                            resolution interval DEFAULT '0', since timestamptz DEFAULT NULL)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION phen_create IS 'Makes a stream, and the schema of its name.';

CREATE FUNCTION phen_alter(stream text, step interval DEFAULT NULL, window_size interval DEFAULT NULL)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION phen_alter IS 'Changes a stream''s step or window.';

CREATE FUNCTION phen_drop(stream text, if_exists boolean DEFAULT false, cascade boolean DEFAULT false)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION phen_drop IS 'Drops a stream, with its schema and its detections.';

CREATE FUNCTION phen_define(stream text, definitions text)
RETURNS TABLE (name text, kind text, level integer) AS 'MODULE_PATHNAME' LANGUAGE c ROWS 10;
COMMENT ON FUNCTION phen_define IS 'Adds or replaces inputs and definitions, all or nothing.';

CREATE FUNCTION phen_undefine(stream text, name text, cascade boolean DEFAULT false)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION phen_undefine IS 'Removes an input, or a definition with its table.';

CREATE PROCEDURE phen_run(stream text, until timestamptz DEFAULT NULL)
AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON PROCEDURE phen_run IS 'Recognises up to a time, by default that of the newest input.';

CREATE PROCEDURE phen_refresh(stream text, since timestamptz DEFAULT NULL)
AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON PROCEDURE phen_refresh IS 'Recomputes from a time, by default that of the oldest input.';

CREATE FUNCTION phen_pending(stream text)
RETURNS TABLE (phenomenon text, arguments jsonb, start_time timestamptz) AS 'MODULE_PATHNAME' LANGUAGE c STABLE;
COMMENT ON FUNCTION phen_pending IS 'Lists dynamic phenomena that have begun and are not decided.';

