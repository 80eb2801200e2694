
CREATE FUNCTION phen_maritime.add_settings() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO settings SELECT name, value, unit, value, reason FROM (VALUES
('rest_speed', 0.5, 'knots',
 'Up to this speed a vessel is at rest. With no reported speed, the distance that it covers decides.'),
('anchor_speed', 1, 'knots',
 'A stop or a rest ends over this speed. Swinging on the cable stays below it.'),
('stray_time', 21600, 'seconds',
 'Once two ships have taken turns with one MMSI, the second is ignored for this long. A call outlasts so short an absence.'),
('jump_margin', 1000, 'metres',
 'A position may be this much further off than a speed allows. Receivers'' clocks differ by up to a minute.'),
('long_silence', 1209600, 'seconds',
 'After a silence this long, a call or voyage has ended at its last report. Few vessels in service are silent for two weeks.'),
('lost_time', 7200, 'seconds',
 'A gap at a port is a call if it took this much longer than the distance needed.'),
('passage_speed', 8, 'knots',
 'The speed assumed of a vessel on passage that reports none. Most go faster.'),
('approach_range', 3000, 'metres',
 'Time lost in a port''s roads was spent in it, if the vessel was last or next heard this near to its edge.'),
('doubt_time', 1800, 'seconds',
 'A run of reports between two jumps is astray if it is no longer than this and three reports more.'),
('crowd_size', 12, 'vessels',
 'More slow vessels than this in one place are a harbour or a fleet, and have no encounters.'),
('turn_angle', 60, 'degrees',
 'A sharp turn changes the course by more than this between two reports. Turns at waypoints are smaller.'),
('service_distance', 500, 'metres',
 'A tug or pilot boat attends a ship within this distance. Their reports do not come at one instant.'),
('service_speed', 12, 'knots',
 'Both are no faster than this. A ship slows down for a pilot or a tug.'),
('service_time', 1800, 'seconds',
 'Tugging, or a search, lasts longer than this, which tells it from passing by.'),
('boarding_time', 180, 'seconds',
 'A pilot boat stays by the ship for longer than this.')) later (name, value, unit, reason)
    ON CONFLICT (name) DO UPDATE SET reason = excluded.reason
    WHERE settings.reason IN (SELECT reason FROM phen_maritime.default_settings());
END
$$;
COMMENT ON FUNCTION phen_maritime.add_settings IS 'Adds the settings that follow those of default_settings. It changes no value.';
