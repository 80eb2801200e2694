-- Streams.

CREATE FUNCTION phen_create(stream text, step interval DEFAULT '1 minute', window_size interval DEFAULT NULL,
                            resolution interval DEFAULT '0', since timestamptz DEFAULT NULL,
                            follow_changes boolean DEFAULT false, on_error text DEFAULT 'stop')
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
CALL phen_catalog.supersede('phen_create(text, interval, interval, interval, timestamptz)',
                            'phen_create(text, interval, interval, interval, timestamptz, boolean, text)');
COMMENT ON FUNCTION phen_create IS 'Makes a stream, and the schema of its name.';

CREATE FUNCTION phen_alter(stream text, step interval DEFAULT NULL, window_size interval DEFAULT NULL,
                           follow_changes boolean DEFAULT NULL, on_error text DEFAULT NULL)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
CALL phen_catalog.supersede('phen_alter(text, interval, interval)', 'phen_alter(text, interval, interval, boolean, text)');
COMMENT ON FUNCTION phen_alter IS 'Changes a stream''s step, its window, or how it treats changes and errors.';

CREATE FUNCTION phen_retain(stream text, keep interval, purge boolean DEFAULT false)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION phen_retain IS 'Has runs seal and forget the time before an age, and perhaps remove its input.';

CREATE PROCEDURE phen_rewind(stream text, until timestamptz)
AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON PROCEDURE phen_rewind IS 'Sets a stream''s clock back, no further than its horizon.';

COMMENT ON PROCEDURE phen_refresh IS 'Recomputes from a time, by default the horizon.';

