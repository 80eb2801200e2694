CREATE FUNCTION phen_maritime.default_settings()
RETURNS TABLE (name text, value float8, unit text, reason text) LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
VALUES
('port_radius', 3000::float8, 'metres',
 'The reach of a port that is a point with no radius. Global Fishing Watch enters a port at 3 km.'),
('port_margin', 1000, 'metres',
 'How far beyond a port a vessel must be to have left. Global Fishing Watch enters at 3 km and leaves at 4 km.'),
('stop_speed', 0.2, 'knots',
 'A stop in port starts under this speed, as at Global Fishing Watch.'),
('rest_speed', 0.5, 'knots',
 'A stop in port ends over this speed, as at Global Fishing Watch. Up to it, a vessel is at rest.'),
('rest_time', 1800, 'seconds',
 'Being at rest this long is a stop too, or lying at anchor. A shorter pause is a manoeuvre.'),
('gap_time', 14400, 'seconds',
 'A silence this long is a gap. Global Fishing Watch counts 4 hours in port as a visit. Raise it for sparse reports.'),
('break_time', 900, 'seconds',
 'A shorter break does not end a call or an encounter. It is too short to go anywhere and return.'),
('top_speed', 50, 'knots',
 'A move that needs more is a jump: a wrong position, or another ship. Fast ferries stay below it.'),
('stray_time', 21600, 'seconds',
 'A vessel that jumps out of a port and is back within this time never left. Ships that share an MMSI take turns.'),
('anchor_speed', 1, 'knots',
 'Lying at anchor ends over this speed. Swinging on the cable stays below it.'),
('waiting_range', 20000, 'metres',
 'How far from a port a vessel may wait for a berth. The anchorages of large ports lie some 10 miles out.'),
('loiter_speed', 2, 'knots',
 'Loitering is slower than this, which is too slow to be making a passage.'),
('loiter_time', 7200, 'seconds',
 'Loitering lasts at least this long, which is longer than taking on a pilot.'),
('drift_angle', 45, 'degrees',
 'A drifting vessel''s course is further than this from its heading. Ordinary leeway is much less.'),
('drift_speed', 3, 'knots',
 'Drifting is no faster than this. Wind and current seldom give more.'),
('drift_time', 1800, 'seconds',
 'Drifting lasts at least this long. Course and heading also differ in a turn.'),
('trawl_min_speed', 2, 'knots',
 'Trawling is at least this fast, which keeps a net open.'),
('trawl_max_speed', 5.5, 'knots',
 'Trawling is at most this fast. A faster vessel is steaming.'),
('trawl_time', 3600, 'seconds',
 'Trawling lasts at least this long, which tells a tow from slowing down.'),
('encounter_distance', 500, 'metres',
 'Two vessels meet within this distance, as at Global Fishing Watch.'),
('encounter_time', 7200, 'seconds',
 'An encounter lasts at least this long, as at Global Fishing Watch.'),
('encounter_speed', 2, 'knots',
 'Both vessels are slower than this, as they must be to pass cargo or crew.'),
('encounter_offing', 10000, 'metres',
 'Both vessels are further than this from every port. Nearer in, neighbours at anchor are usual.'),
('encounter_hold', 7200, 'seconds',
 'A position holds until the next report if that comes sooner than this. A silent vessel meets nobody.'),
('encounter_rounding', 0.0001, 'degrees',
 'Positions are rounded to this, about the accuracy of GPS, so that a vessel at rest has few to compare.');
END;
COMMENT ON FUNCTION phen_maritime.default_settings IS 'The rows with which a stream''s settings start.';

CREATE FUNCTION phen_maritime.create_settings() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE TABLE settings (
        name          text PRIMARY KEY,
        value         float8 NOT NULL CONSTRAINT value_is_finite_and_not_negative CHECK (value >= 0 AND value < 'Infinity'),
        unit          text,
        default_value float8,
        reason        text
    );
    INSERT INTO settings SELECT name, value, unit, value, reason FROM phen_maritime.default_settings();
    PERFORM phen_maritime.describe('settings', 'Thresholds. The next run recomputes what a changed one affects.',
        'name', 'Definitions write it as $name.',
        'value', 'The value in force.',
        'unit', 'The unit of the value. Changing it converts nothing.',
        'default_value', 'The value that the set-up gave.',
        'reason', 'What it means, and why the default is what it is.');
END
$$;
COMMENT ON FUNCTION phen_maritime.create_settings IS 'Makes settings in the current schema.';

