-- The views for BI and GIS programs: plain columns, and an integer key that stays when a call or voyage ends.
-- `in_utc` converts to and from the times of an adopted table that have no zone, and is otherwise empty.

CREATE FUNCTION phen_maritime.create_port_calls(in_utc text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($view$
        CREATE VIEW port_calls AS
        SELECT c.id, c.vessel AS mmsi, v.name AS vessel_name, v.type AS vessel_type, c.port,
               c.start_time AS arrival_time, d.start_time AS departure_time,
               date_part('epoch', d.start_time - c.start_time) / 3600 AS dwell_hours,
               c.end_time IS NULL AS is_open,
               EXISTS (SELECT FROM tracked t WHERE t.vessel = c.vessel AND t.start_time = c.start_time)
                   OR EXISTS (SELECT FROM gap g WHERE g.vessel = c.vessel AND g.start_time < c.start_time
                                                  AND (g.end_time >= c.start_time OR g.end_time IS NULL))
                   AS arrival_is_uncertain,
               EXISTS (SELECT FROM uncertain_departure u
                       WHERE u.vessel = c.vessel AND u.port = c.port AND u.start_time = d.start_time)
                   AS departure_is_uncertain,
               (SELECT ST_Force2D(p.geom) FROM positions p
                WHERE p.mmsi = c.vessel AND p.ts = c.start_time %1$s AND phen_square(p.geom) IS NOT NULL
                LIMIT 1)::geometry(Point, 4326) AS geom
        FROM port_call c
        LEFT JOIN departure d
               ON d.vessel = c.vessel AND d.port = c.port AND d.start_time IN (c.start_time, c.end_time)
        LEFT JOIN named_vessels v ON v.mmsi = c.vessel
    $view$, in_utc);
    PERFORM phen_maritime.describe('port_calls', 'A row for each port call, finished or not.',
        'id', 'The id in port_call.', 'mmsi', 'The vessel.', 'vessel_name', 'Its name, if known.',
        'vessel_type', 'Its type, if known.', 'port', 'The port.',
        'arrival_time', 'The first report in the port.',
        'departure_time', 'The last report at the port. NULL while the vessel is there.',
        'dwell_hours', 'From arrival to departure. NULL while the vessel is there.',
        'is_open', 'Whether the vessel has not been heard to leave.',
        'arrival_is_uncertain', 'Whether the vessel was unheard before, and so may have come earlier.',
        'departure_is_uncertain', 'Whether a gap followed, so that the vessel may have left later.',
        'geom', 'The position on arrival.');
END
$$;
COMMENT ON FUNCTION phen_maritime.create_port_calls IS 'Makes port_calls in the current schema.';

CREATE FUNCTION phen_maritime.create_voyages(in_utc text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    -- A subquery in the select list costs nothing to a query that does not ask for its column.
    line text := format($line$
        FROM (SELECT ST_RemoveRepeatedPoints(ST_MakeLine(ST_Force2D(p.geom) ORDER BY p.ts, p.geom)) AS line
              FROM positions p
              WHERE p.mmsi = y.vessel AND p.ts >= y.start_time %1$s AND p.ts <= coalesce(y.end_time, 'infinity') %1$s
                AND phen_square(p.geom) IS NOT NULL
                AND NOT EXISTS (SELECT FROM jump j WHERE j.vessel = y.vessel AND j.start_time = p.ts %1$s)) t
        WHERE ST_NPoints(line) > 1
    $line$, in_utc);
BEGIN
    EXECUTE format($view$
        CREATE VIEW voyages AS
        SELECT c.id, y.vessel AS mmsi, v.name AS vessel_name, v.type AS vessel_type, y.from_port, y.to_port,
               y.start_time AS departure_time, y.end_time AS arrival_time,
               date_part('epoch', y.end_time - y.start_time) / 3600 AS duration_hours,
               y.end_time IS NULL AS is_open,
               EXISTS (SELECT FROM uncertain_departure u
                       WHERE u.vessel = y.vessel AND u.port = y.from_port AND u.start_time = y.start_time)
                   AS start_is_uncertain,
               (SELECT string_agg(f.area::text, ', ' ORDER BY f.area) FROM fishing_voyage f
                WHERE f.vessel = y.vessel AND f.start_time = y.start_time) AS fishing_areas,
               (SELECT ST_Length(line::geography) / 1000 %1$s) AS distance_km,
               (SELECT phen_maritime.unwrapped(line) %1$s)::geometry(LineString, 4326) AS track
        FROM (SELECT vessel, from_port, to_port, start_time, end_time FROM voyage
              UNION ALL
              (SELECT DISTINCT ON (s.vessel) s.vessel, s.from_port, NULL, d.start_time, NULL::timestamptz
               FROM at_sea s
               JOIN departure d ON d.vessel = s.vessel AND d.port = s.from_port AND d.end_time = s.start_time
               WHERE s.end_time IS NULL ORDER BY s.vessel, d.start_time DESC, s.from_port)) y
        JOIN port_call c ON c.vessel = y.vessel AND c.port = y.from_port AND y.start_time IN (c.start_time, c.end_time)
        LEFT JOIN named_vessels v ON v.mmsi = y.vessel
    $view$, line);
    PERFORM phen_maritime.describe('voyages', 'A row for each voyage between successive calls, or still under way.',
        'id', 'The id of the call that it starts from.', 'mmsi', 'The vessel.', 'vessel_name', 'Its name, if known.',
        'vessel_type', 'Its type, if known.', 'from_port', 'The port that it left.',
        'to_port', 'The port of the next call. NULL while under way.',
        'departure_time', 'The last report at the port that it left.',
        'arrival_time', 'The first report in the next port. NULL while under way.',
        'duration_hours', 'From departure to arrival. NULL while under way.',
        'is_open', 'Whether it is still under way.',
        'start_is_uncertain', 'Whether it starts with a gap, so that the vessel may have left later.',
        'fishing_areas', 'The areas that a fishing vessel visited on a finished voyage.',
        'distance_km', 'The length of the track so far, on the spheroid.',
        'track', 'The reported positions, less jumps. Across the date line, longitudes run on past 180.');
END
$$;
COMMENT ON FUNCTION phen_maritime.create_voyages IS 'Makes voyages in the current schema.';

CREATE FUNCTION phen_maritime.create_vessels_now(in_utc text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($view$
        CREATE VIEW vessels_now AS
        SELECT t.id, t.vessel AS mmsi, v.name AS vessel_name, v.type AS vessel_type,
               coalesce(a.activity, 'at sea') AS activity, a.place, a.start_time AS since,
               EXISTS (SELECT FROM gap g WHERE g.vessel = t.vessel AND g.end_time IS NULL) AS is_silent,
               p.ts %1$s AS last_report_time, p.sog::real AS sog, p.cog::real AS cog,
               ST_Force2D(p.geom)::geometry(Point, 4326) AS geom
        FROM tracked t
        LEFT JOIN (SELECT DISTINCT ON (vessel) *
                   FROM (SELECT 1, 'in port', vessel, port::text, start_time, end_time FROM port_call
                         UNION ALL SELECT 2, 'silent', vessel, NULL, start_time, end_time FROM gap
                         UNION ALL SELECT 3, 'waiting', vessel, port::text, start_time, end_time FROM waiting
                         UNION ALL SELECT 4, 'anchored', vessel, NULL, start_time, end_time FROM anchored
                         UNION ALL SELECT 5, 'drifting', vessel, NULL, start_time, end_time FROM drifting
                         UNION ALL SELECT 6, 'trawling', vessel, area::text, start_time, end_time FROM trawling
                         UNION ALL SELECT 7, 'loitering', vessel, NULL, start_time, end_time FROM loitering
                         UNION ALL SELECT 8, 'stopped', vessel, NULL, start_time, end_time FROM stopped
                         UNION ALL SELECT 9, 'under way', vessel, NULL, start_time, end_time FROM underway)
                        AS activities (rank, activity, vessel, place, start_time, end_time)
                   WHERE end_time IS NULL ORDER BY vessel, rank, start_time DESC, place) a ON a.vessel = t.vessel
        LEFT JOIN LATERAL (SELECT * FROM positions p
                           WHERE p.mmsi = t.vessel AND p.ts <= (SELECT query_time FROM clock) %1$s
                             AND phen_square(p.geom) IS NOT NULL
                           ORDER BY p.ts DESC LIMIT 1) p ON true
        LEFT JOIN named_vessels v ON v.mmsi = t.vessel
    $view$, in_utc);
    PERFORM phen_maritime.describe('vessels_now', 'What each vessel is doing at the time of the last run.',
        'id', 'The id in tracked.', 'mmsi', 'The vessel.', 'vessel_name', 'Its name, if known.',
        'vessel_type', 'Its type, if known.',
        'activity', 'The first that holds of: in port, silent, waiting, anchored, drifting, trawling, loitering, '
                    'stopped, under way, at sea.',
        'place', 'The port or fishing area of the activity.', 'since', 'When the activity began.',
        'is_silent', 'Whether the vessel is in a gap, in port or not.',
        'last_report_time', 'The time of its last position.', 'sog', 'Its speed then, in knots.',
        'cog', 'Its course then, in degrees.', 'geom', 'Its last position.');
END
$$;
COMMENT ON FUNCTION phen_maritime.create_vessels_now IS 'Makes vessels_now in the current schema.';

CREATE FUNCTION phen_maritime.create_port_days() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    -- The key is the day's number and 36 bits of the name's digest, so that it is exact as a double too.
    CREATE VIEW port_days AS
    SELECT (day - date '1970-01-01') * (1::bigint << 36) + ('x' || left(md5(port::text), 9))::bit(36)::bigint AS id,
           port, day,
           count(*) FILTER (WHERE arrived::date = day)::integer AS arrivals,
           count(*) FILTER (WHERE departed::date = day)::integer AS departures,
           count(DISTINCT mmsi)::integer AS vessels_present,
           sum(date_part('epoch', least(until, day + 1) - greatest(arrived, day))) / 86400 AS mean_occupancy,
           (SELECT phen_maritime.point_in(s.area) FROM port_shapes s WHERE s.name = c.port
            ORDER BY s.area LIMIT 1)::geometry(Point, 4326) AS geom
    FROM (SELECT port, mmsi, arrival_time AT TIME ZONE 'UTC' AS arrived, departure_time AT TIME ZONE 'UTC' AS departed,
                 coalesce(departure_time, (SELECT query_time FROM clock)) AT TIME ZONE 'UTC' AS until
          FROM port_calls) c,
         LATERAL (SELECT arrived::date + n AS day FROM generate_series(0, until::date - arrived::date) n) days
    GROUP BY port, day;
    PERFORM phen_maritime.describe('port_days', 'A row for each port and day on which it had a vessel.',
        'id', 'Made from the port and the day.', 'port', 'The port.', 'day', 'The day, in UTC.',
        'arrivals', 'Calls that began.', 'departures', 'Calls that ended.',
        'vessels_present', 'Vessels that were there at any time of the day.',
        'mean_occupancy', 'The hours that vessels spent there, divided by 24.', 'geom', 'A point in the port.');
END
$$;
COMMENT ON FUNCTION phen_maritime.create_port_days IS 'Makes port_days in the current schema.';

CREATE FUNCTION phen_maritime.create_views() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    in_utc text := CASE phen_maritime.column_type('positions'::text::regclass, 'ts')
                   WHEN 'timestamp'::regtype THEN 'AT TIME ZONE ''UTC''' ELSE '' END;
BEGIN
    -- By way of a table, so that it survives a change of the stream's name.
    CREATE VIEW clock AS
    SELECT s.query_time FROM phen_streams s
    JOIN pg_namespace n ON n.nspname = s.stream
    JOIN pg_class c ON c.relnamespace = n.oid
    WHERE c.oid = 'settings'::regclass;
    PERFORM phen_maritime.describe('clock', 'The stream''s clock.', 'query_time', 'How far recognition has come.');

    CREATE VIEW named_vessels AS SELECT DISTINCT ON (mmsi) mmsi, name::text, type::text FROM vessels ORDER BY 1, 2, 3;
    PERFORM phen_maritime.describe('named_vessels', 'One row for each vessel, even if an adopted table has several.',
        'mmsi', 'The vessel.', 'name', 'Its name.', 'type', 'Its type.');

    PERFORM phen_maritime.create_port_calls(in_utc);
    PERFORM phen_maritime.create_voyages(in_utc);
    PERFORM phen_maritime.create_vessels_now(in_utc);
    PERFORM phen_maritime.create_port_days();
END
$$;
COMMENT ON FUNCTION phen_maritime.create_views IS 'Makes the views for BI and GIS programs in the current schema.';

