
-- The views for BI and GIS programs: plain columns, and an integer key that stays when a call or voyage ends.
-- New columns go last. A subquery in the select list costs nothing to a query that does not ask for its column,
-- and each reads only the rows of its own time.

-- Left alone, the planner reads years of places for a week of calls. A LATERAL join would stop that, but then a map
-- could not start from the spatial index.
CREATE FUNCTION phen_maritime.costly(place geometry) RETURNS integer
AS 'MODULE_PATHNAME', 'phen_square' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION phen_maritime.costly IS 'phen_square, labelled as dear, so that a join looks up only the rows that it needs.';

CREATE FUNCTION phen_maritime.hours_sql(state text, vessel text, since text, until text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN format($sql$
    (SELECT coalesce(sum(greatest(0, date_part('epoch', least(h.end_time, %4$s, (SELECT query_time FROM bookmark))
                                                        - greatest(h.start_time, %3$s)))), 0) / 3600
     FROM %1$I h WHERE h.vessel = %2$s AND h.start_time < coalesce(%4$s, 'infinity')
      AND h.start_time >= coalesce((SELECT max(start_time) FROM %1$I WHERE vessel = %2$s AND start_time <= %3$s), %3$s))
$sql$, state, vessel, since, until);
COMMENT ON FUNCTION phen_maritime.hours_sql IS 'SQL for the hours that a state held between two times.';

CREATE FUNCTION phen_maritime.departure_sql() RETURNS text LANGUAGE sql IMMUTABLE
RETURN $sql$
    CASE WHEN (SELECT true FROM departure d WHERE d.vessel = c.vessel AND d.port = c.port AND d.start_time = c.start_time LIMIT 1)
         THEN c.start_time ELSE c.end_time END
$sql$;
COMMENT ON FUNCTION phen_maritime.departure_sql IS 'SQL for the last report of a port_call c, which may also be its first.';

CREATE FUNCTION phen_maritime.replace_port_calls() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    departure text := phen_maritime.departure_sql();
    waiting text := $sql$
        (SELECT coalesce(sum(w.duration_seconds), 0) / 3600 FROM waiting w
         WHERE w.vessel = c.vessel AND w.port = c.port AND w.start_time < c.start_time
           AND w.start_time > coalesce((SELECT max(start_time) FROM port_call WHERE vessel = c.vessel AND start_time < c.start_time),
                                       '-infinity'))$sql$;
    -- The crew often sets the new draught only after leaving.
    draught text := $sql$
        (SELECT draught FROM declarations WHERE mmsi = c.vessel AND ts <= %s AND draught IS NOT NULL ORDER BY ts DESC LIMIT 1)$sql$;
BEGIN
    EXECUTE format($view$
        CREATE OR REPLACE VIEW port_calls AS
        SELECT c.id, c.vessel AS mmsi, v.name AS vessel_name, v.type AS vessel_type, c.port,
               c.start_time AS arrival_time, %1$s AS departure_time,
               date_part('epoch', %1$s - c.start_time) / 3600 AS dwell_hours,
               c.end_time IS NULL AS is_open,
               coalesce((SELECT coalesce(g.end_time >= c.start_time, true) FROM gap g
                         WHERE g.vessel = c.vessel AND g.start_time < c.start_time ORDER BY g.start_time DESC LIMIT 1), false)
                   OR c.start_time <= (SELECT min(t.start_time) FROM tracked t WHERE t.vessel = c.vessel) IS TRUE AS arrival_is_uncertain,
               (SELECT count(*) > 0 FROM uncertain_departure u
                WHERE u.vessel = c.vessel AND u.port = c.port AND u.start_time IN (c.start_time, c.end_time)) AS departure_is_uncertain,
               p.geom, ST_X(p.geom) AS longitude, ST_Y(p.geom) AS latitude,
               %2$s AS waiting_hours, %3$s AS berth_hours, %4$s AS unheard_hours,
               %2$s + date_part('epoch', coalesce(%1$s, (SELECT query_time FROM bookmark)) - c.start_time) / 3600 AS total_hours,
               (SELECT b.name FROM berths b,
                     (SELECT l.geom::geography AS place FROM at_berth a JOIN places l ON l.mmsi = a.vessel AND l.ts = a.start_time
                      WHERE a.vessel = c.vessel AND a.start_time >= c.start_time AND a.start_time < coalesce(c.end_time, 'infinity')
                      ORDER BY a.start_time LIMIT 1) lay
                WHERE EXISTS (SELECT FROM berths) AND ST_DWithin(b.area::geography, place, 200)
                ORDER BY ST_Distance(b.area::geography, place), b.name LIMIT 1) AS berth,
               %5$s AS arrival_draught, %6$s AS departure_draught, v.length AS vessel_length, v.beam AS vessel_beam
        FROM port_call c
        LEFT JOIN places p ON p.mmsi = c.vessel AND p.ts = c.start_time AND phen_maritime.costly(p.geom) IS NOT NULL
        LEFT JOIN named_vessels v ON v.mmsi = c.vessel
    $view$, departure, waiting, phen_maritime.hours_sql('at_berth', 'c.vessel', 'c.start_time', departure),
            phen_maritime.hours_sql('gap', 'c.vessel', 'c.start_time', departure),
            format(draught, 'c.start_time'), format(draught, departure || $q$ + '1 hour'$q$));
    PERFORM phen_maritime.describe('port_calls', 'A row for each port call, finished or not.',
        'id', 'The id in port_call.', 'mmsi', 'The vessel.', 'vessel_name', 'Its name, if known.',
        'vessel_type', 'Its type, if known.', 'port', 'The port.',
        'arrival_time', 'The first report in the port.',
        'departure_time', 'The last report at the port. NULL while the vessel is there.',
        'dwell_hours', 'From arrival to departure. NULL while the vessel is there.',
        'is_open', 'Whether the vessel has been neither heard to leave nor silent for long_silence.',
        'arrival_is_uncertain', 'Whether the vessel was unheard before, and so may have come earlier.',
        'departure_is_uncertain', 'Whether a gap followed, so that the vessel may have left later.',
        'geom', 'The position on arrival.', 'longitude', 'Of that position.', 'latitude', 'Of that position.',
        'waiting_hours', 'At anchor off the port, since the previous call.',
        'berth_hours', 'At rest in the port and heard, so far.', 'unheard_hours', 'In gaps during the call, so far.',
        'total_hours', 'Waiting and in port, so far.', 'berth', 'From the table berths, where the vessel first lay.',
        'arrival_draught', 'In metres, as last declared before arrival.',
        'departure_draught', 'In metres, as last declared up to an hour after departure.',
        'vessel_length', 'In metres.', 'vessel_beam', 'In metres.');
END
$$;
COMMENT ON FUNCTION phen_maritime.replace_port_calls IS 'Makes port_calls in the current schema.';

CREATE FUNCTION phen_maritime.replace_voyages() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    -- What came after the stored part of a voyage that is under way.
    whole text := format($sql$phen_maritime.joined(t.line,
        (SELECT ST_SetSRID(ST_MakeLine(ST_MakePointM(ST_X(p.geom), ST_Y(p.geom), 0) ORDER BY p.ts), 4326) FROM positions p
         WHERE p.mmsi = t.mmsi AND p.ts >= CASE WHEN t.line IS NULL THEN t.departure_time ELSE t.until END %1$s
           AND p.ts <= (SELECT query_time FROM bookmark) %1$s AND %2$s))$sql$, phen_maritime.in_utc(), phen_maritime.credible_sql());
    finished text := $sql$
        SELECT t.id, y.vessel, y.from_port, %s, y.start_time, y.end_time, t.distance_km,
               ST_RemoveRepeatedPoints(ST_Force2D(t.line))::geometry(LineString, 4326), %s
        FROM %I y JOIN tracks t ON t.mmsi = y.vessel AND t.departure_time = y.start_time$sql$;
    no_port text := '(NULL::voyage).to_port';
BEGIN
    EXECUTE format($view$
        CREATE OR REPLACE VIEW voyages AS
        SELECT y.id, y.vessel AS mmsi, v.name AS vessel_name, v.type AS vessel_type, y.from_port, y.to_port,
               y.start_time AS departure_time, y.end_time AS arrival_time,
               date_part('epoch', y.end_time - y.start_time) / 3600 AS duration_hours,
               y.end_time IS NULL AS is_open,
               (SELECT count(*) > 0 FROM uncertain_departure u
                WHERE u.vessel = y.vessel AND u.port = y.from_port AND u.start_time = y.start_time) AS start_is_uncertain,
               (SELECT string_agg(f.area::text, ', ' ORDER BY f.area) FROM fishing_voyage f
                WHERE f.vessel = y.vessel AND f.start_time = y.start_time) AS fishing_areas,
               y.distance_km, y.track, y.is_lost AS end_is_uncertain,
               y.distance_km / 1.852 / nullif(date_part('epoch', y.end_time - y.start_time) / 3600, 0) AS mean_speed,
               %5$s AS fishing_hours, %6$s AS unheard_hours
        FROM (%1$s WHERE (t.distance_km / 1.852 > (SELECT value FROM settings WHERE name = 'top_speed') * y.duration_seconds / 3600)
                         IS NOT TRUE
              UNION ALL %2$s
              UNION ALL
              SELECT t.id, s.vessel, s.from_port, %3$s, t.departure_time, NULL::timestamptz, phen_length(%4$s) / 1000,
                     ST_RemoveRepeatedPoints(ST_Force2D(%4$s))::geometry(LineString, 4326), false
              FROM at_sea s JOIN tracks t ON t.at_sea_id = s.id WHERE s.end_time IS NULL)
             y (id, vessel, from_port, to_port, start_time, end_time, distance_km, track, is_lost)
        LEFT JOIN named_vessels v ON v.mmsi = y.vessel
    $view$, format(finished, 'y.to_port', 'false', 'voyage'), format(finished, no_port, 'true', 'lost_voyage'), no_port, whole,
            phen_maritime.hours_sql('fishing_spell', 'y.vessel', 'y.start_time', 'y.end_time'),
            phen_maritime.hours_sql('gap', 'y.vessel', 'y.start_time', 'y.end_time'));
    PERFORM phen_maritime.describe('voyages', 'A row for each voyage from a call, whether it has ended or is under way.',
        'id', 'The id of the call that it starts from.', 'mmsi', 'The vessel.', 'vessel_name', 'Its name, if known.',
        'vessel_type', 'Its type, if known.', 'from_port', 'The port that it left.',
        'to_port', 'The port of the next call. NULL while under way, and if its end is uncertain.',
        'departure_time', 'The last report at the port that it left.',
        'arrival_time', 'The first report in the next port, or the last before a long silence. NULL while under way.',
        'duration_hours', 'From departure to arrival. NULL while under way.',
        'is_open', 'Whether it is still under way.',
        'start_is_uncertain', 'Whether it starts with a gap, so that the vessel may have left later.',
        'fishing_areas', 'The areas that a fishing vessel visited on a finished voyage.',
        'distance_km', 'The length of the track so far, on the spheroid.',
        'track', 'The credible positions. Across the date line, longitudes run on past 180.',
        'end_is_uncertain', 'Whether it ended in a silence of long_silence, and not at a port.',
        'mean_speed', 'In knots, along the track. NULL while under way.',
        'fishing_hours', 'In spells of fishing, so far.', 'unheard_hours', 'In gaps, so far.');
END
$$;
COMMENT ON FUNCTION phen_maritime.replace_voyages IS 'Makes voyages in the current schema.';

CREATE FUNCTION phen_maritime.replace_vessels_now() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($view$
        CREATE OR REPLACE VIEW vessels_now AS
        SELECT t.id, t.vessel AS mmsi, v.name AS vessel_name, v.type AS vessel_type,
               coalesce(a.activity, 'at sea') AS activity, a.place, a.start_time AS since,
               EXISTS (SELECT FROM gap g WHERE g.vessel = t.vessel AND g.end_time IS NULL) AS is_silent,
               p.ts AS last_report_time, p.sog, p.cog, p.geom::geometry(Point, 4326) AS geom,
               ST_X(p.geom) AS longitude, ST_Y(p.geom) AS latitude
        FROM tracked t
        LEFT JOIN (SELECT DISTINCT ON (vessel) *
                   FROM (SELECT 1, 'in port', vessel, port::text, start_time, end_time FROM port_call
                         UNION ALL SELECT 2, 'silent', vessel, NULL, start_time, end_time FROM gap
                         UNION ALL SELECT 3, 'waiting', vessel, port::text, start_time, end_time FROM waiting
                         UNION ALL SELECT 4, 'anchored', vessel, NULL, start_time, end_time FROM anchored
                         UNION ALL SELECT 5, 'drifting', vessel, NULL, start_time, end_time FROM drifting
                         UNION ALL SELECT 6, 'trawling', vessel, area::text, start_time, end_time FROM trawling
                         UNION ALL SELECT 7, 'trawling', vessel, NULL, start_time, end_time FROM fishing_spell
                         UNION ALL SELECT 8, 'loitering', vessel, NULL, start_time, end_time FROM loitering
                         UNION ALL SELECT 9, 'stopped', vessel, NULL, start_time, end_time FROM at_rest
                         UNION ALL SELECT 10, 'under way', vessel, NULL, start_time, end_time FROM underway)
                        AS activities (rank, activity, vessel, place, start_time, end_time)
                   WHERE end_time IS NULL ORDER BY vessel, rank, start_time DESC, place) a ON a.vessel = t.vessel
        LEFT JOIN LATERAL (
            (SELECT p.ts %1$s AS ts, CASE WHEN p.sog >= 0 AND p.sog < 102.2 THEN p.sog::real END AS sog,
                    CASE WHEN p.cog >= 0 AND p.cog < 360 THEN p.cog::real END AS cog, phen_maritime.plain_point(p.geom) AS geom
             FROM positions p WHERE p.mmsi = t.vessel AND p.ts <= (SELECT query_time FROM bookmark) %1$s AND %2$s
             ORDER BY p.ts DESC LIMIT 1)
            UNION ALL
            (SELECT ts, NULL, NULL, geom FROM places WHERE mmsi = t.vessel AND ts <= (SELECT query_time FROM bookmark)
             ORDER BY ts DESC LIMIT 1)
            LIMIT 1) p ON true
        LEFT JOIN named_vessels v ON v.mmsi = t.vessel
    $view$, phen_maritime.in_utc(), phen_maritime.credible_sql());
    PERFORM phen_maritime.describe('vessels_now', 'What each vessel is doing at the time of the last run.',
        'id', 'The id in tracked.', 'mmsi', 'The vessel.', 'vessel_name', 'Its name, if known.',
        'vessel_type', 'Its type, if known.',
        'activity', 'The first that holds of: in port, silent, waiting, anchored, drifting, trawling, loitering, '
                    'stopped, under way, at sea.',
        'place', 'The port or fishing area of the activity.', 'since', 'When the activity began.',
        'is_silent', 'Whether the vessel is in a gap, in port or not.',
        'last_report_time', 'The time of its last credible position. After a purge, that of its last row in places.',
        'sog', 'Its speed then, in knots.', 'cog', 'Its course then, in degrees.', 'geom', 'That position.',
        'longitude', 'Of that position.', 'latitude', 'Of that position.');
END
$$;
COMMENT ON FUNCTION phen_maritime.replace_vessels_now IS 'Makes vessels_now in the current schema.';

-- Each day is worked out on its own, so a query for a few days reads only their calls.
CREATE FUNCTION phen_maritime.replace_port_days() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    -- The key is the day's number and 36 bits of the name's digest, so that it is exact as a double too.
    EXECUTE format($view$
        CREATE OR REPLACE VIEW port_days AS
        WITH RECURSIVE visited (port) AS (
            (SELECT port FROM port_call ORDER BY port LIMIT 1)
            UNION ALL SELECT c.port FROM visited v, LATERAL (SELECT port FROM port_call WHERE port > v.port ORDER BY port LIMIT 1) c),
        located AS MATERIALIZED (
            SELECT DISTINCT ON (port) port, phen_maritime.point_in(s.area)::geometry(Point, 4326) AS geom
            FROM visited LEFT JOIN port_shapes s ON s.name = port ORDER BY port, s.area),
        period AS MATERIALIZED (
            SELECT (SELECT min(start_time) FROM tracked) AT TIME ZONE 'UTC' AS first, query_time AT TIME ZONE 'UTC' AS clock FROM bookmark)
        SELECT (day - date '1970-01-01') * (1::bigint << 36) + ('x' || left(md5(port::text), 9))::bit(36)::bigint AS id,
               port, day, arrivals, departures, vessels_present, mean_occupancy, geom,
               ST_X(geom) AS longitude, ST_Y(geom) AS latitude, first > day OR clock < day + 1 AS is_partial
        FROM period, LATERAL (SELECT first::date + n AS day FROM generate_series(0, clock::date - first::date) n) days,
        LATERAL (
            SELECT l.port, l.geom, coalesce(arrivals, 0) AS arrivals, coalesce(departures, 0) AS departures,
                   coalesce(vessels, 0) AS vessels_present, coalesce(occupancy, 0) AS mean_occupancy
            FROM located l LEFT JOIN (
                SELECT port, count(*) FILTER (WHERE arrived >= day)::integer AS arrivals,
                       count(*) FILTER (WHERE departed < day + 1)::integer AS departures, count(DISTINCT vessel)::integer AS vessels,
                       sum(date_part('epoch', least(departed, clock, day + 1) - greatest(arrived, day))) / 86400 AS occupancy
                FROM (SELECT c.port, c.vessel, c.start_time AT TIME ZONE 'UTC' AS arrived, %s AT TIME ZONE 'UTC' AS departed
                      FROM port_call c
                      WHERE c.during && tstzrange((day - interval '1 microsecond') AT TIME ZONE 'UTC', (day + interval '1 day') AT TIME ZONE 'UTC')
                      OFFSET 0) c
                WHERE coalesce(departed, clock) >= day GROUP BY port) calls ON calls.port = l.port
            OFFSET 0) counted
    $view$, phen_maritime.departure_sql());
    PERFORM phen_maritime.describe('port_days', 'A row for each day, and each port that has ever had a call.',
        'id', 'Made from the port and the day.', 'port', 'The port.', 'day', 'The day, in UTC.',
        'arrivals', 'Calls that began.', 'departures', 'Calls that ended.',
        'vessels_present', 'Vessels that were there at any time of the day.',
        'mean_occupancy', 'The hours that vessels spent there, divided by 24.', 'geom', 'A point in the port.',
        'longitude', 'Of that point.', 'latitude', 'Of that point.',
        'is_partial', 'Whether the reports began during the day, or the clock has not reached its end.');
END
$$;
COMMENT ON FUNCTION phen_maritime.replace_port_days IS 'Makes port_days in the current schema.';
