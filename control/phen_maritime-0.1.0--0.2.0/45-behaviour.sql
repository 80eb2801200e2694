
CREATE FUNCTION phen_maritime.create_spell_view(name text, purpose text, state text, place text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($view$
        CREATE VIEW %I AS
        SELECT s.id, s.vessel AS mmsi, v.name AS vessel_name, v.type AS vessel_type, %s s.start_time, s.end_time,
               s.duration_seconds / 3600 AS duration_hours, s.end_time IS NULL AS is_open,
               p.geom, ST_X(p.geom) AS longitude, ST_Y(p.geom) AS latitude
        FROM %I s
        LEFT JOIN places p ON p.mmsi = s.vessel AND p.ts = s.start_time AND phen_maritime.costly(p.geom) IS NOT NULL
        LEFT JOIN named_vessels v ON v.mmsi = s.vessel
    $view$, name, 's.' || place || ',', state);
    PERFORM phen_maritime.describe(name, purpose, VARIADIC ARRAY[
        'id', format('The id in %s.', state), 'mmsi', 'The vessel.', 'vessel_name', 'Its name, if known.',
        'vessel_type', 'Its type, if known.', 'start_time', 'The report that began it.',
        'end_time', 'The report that ended it. NULL while it lasts.', 'duration_hours', 'NULL while it lasts.',
        'is_open', 'Whether it still lasts.', 'geom', 'Where it began.', 'longitude', 'Of that position.',
        'latitude', 'Of that position.'] || CASE WHEN place IS NOT NULL THEN ARRAY[place, format('The %s.', place)] END);
END
$$;
COMMENT ON FUNCTION phen_maritime.create_spell_view IS 'Makes a view of a vessel''s state, with where each interval began.';

CREATE FUNCTION phen_maritime.create_behaviour_views() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM phen_maritime.create_spell_view('zone_visits', 'A row for each stay of a vessel in a zone.', 'zone_visit', 'zone'),
            phen_maritime.create_spell_view('gaps', 'A row for each silence longer than gap_time.', 'gap', NULL);

    CREATE VIEW encounters AS
    SELECT e.id, e.vessel_a AS mmsi_a, a.name AS vessel_name_a, a.type AS vessel_type_a,
           e.vessel_b AS mmsi_b, b.name AS vessel_name_b, b.type AS vessel_type_b, e.start_time, e.end_time,
           date_part('epoch', e.end_time - e.start_time) / 3600 AS duration_hours, e.end_time IS NULL AS is_open,
           e.geom, ST_X(e.geom) AS longitude, ST_Y(e.geom) AS latitude
    FROM stored_encounters e LEFT JOIN named_vessels a ON a.mmsi = e.vessel_a LEFT JOIN named_vessels b ON b.mmsi = e.vessel_b;
    PERFORM phen_maritime.describe('encounters', 'A row for each meeting of two vessels at sea.',
        'id', 'The id in encounter.', 'mmsi_a', 'The lesser vessel.', 'vessel_name_a', 'Its name, if known.',
        'vessel_type_a', 'Its type, if known.', 'mmsi_b', 'The other vessel.', 'vessel_name_b', 'Its name, if known.',
        'vessel_type_b', 'Its type, if known.', 'start_time', 'When they met.', 'end_time', 'When they parted. NULL while it lasts.',
        'duration_hours', 'NULL while it lasts.', 'is_open', 'Whether it still lasts.', 'geom', 'Where it began.',
        'longitude', 'Of that position.', 'latitude', 'Of that position.');

    CREATE VIEW fishing_effort AS
    SELECT (day - date '1970-01-01')::bigint * 10000000 + square AS id, day, square,
           sum(date_part('epoch', least(until, day + 1) - greatest(since, day))) / 3600 AS fishing_hours,
           count(DISTINCT vessel)::integer AS vessels, phen_square_outline(square)::geometry(Polygon, 4326) AS geom,
           round(ST_XMin(phen_square_outline(square)) * 20 + 1) / 20 AS longitude,
           round(ST_YMin(phen_square_outline(square)) * 20 + 1) / 20 AS latitude
    FROM (SELECT vessel, square, start_time AT TIME ZONE 'UTC' AS since,
                 coalesce(end_time, (SELECT query_time FROM bookmark)) AT TIME ZONE 'UTC' AS until FROM fishing_square) f,
         LATERAL (SELECT since::date + n AS day FROM generate_series(0, until::date - since::date) n) days
    WHERE until > day
    GROUP BY day, square;
    PERFORM phen_maritime.describe('fishing_effort', 'A row for each day and square of 0.1 degrees in which vessels fished.',
        'id', 'Made from the day and the square.', 'day', 'The day, in UTC.', 'square', 'As phen_square numbers it.',
        'fishing_hours', 'Of all vessels together.', 'vessels', 'How many fished there.', 'geom', 'The square.',
        'longitude', 'Of its centre.', 'latitude', 'Of its centre.');
END
$$;
COMMENT ON FUNCTION phen_maritime.create_behaviour_views IS 'Makes zone_visits, gaps, encounters and fishing_effort in the current schema.';

CREATE FUNCTION phen_maritime.replace_views() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    -- By way of a table, so that it survives a change of the stream's name.
    CREATE OR REPLACE VIEW clock AS
    SELECT s.query_time FROM phen_streams s
    JOIN pg_namespace n ON n.nspname = s.stream
    JOIN pg_class c ON c.relnamespace = n.oid
    WHERE c.oid = 'settings'::regclass;
    PERFORM phen_maritime.describe('clock', 'The stream''s clock.', 'query_time', 'How far recognition has come.');

    CREATE OR REPLACE VIEW named_vessels AS
    SELECT DISTINCT ON (mmsi) mmsi, name::text, type::text, length::real, beam::real FROM vessels ORDER BY 1, 2, 3;
    PERFORM phen_maritime.describe('named_vessels', 'One row for each vessel, even if an adopted table has several.',
        'mmsi', 'The vessel.', 'name', 'Its name.', 'type', 'Its type.', 'length', 'In metres.', 'beam', 'In metres.');

    PERFORM phen_maritime.create_stores();
    PERFORM phen_maritime.replace_port_calls(), phen_maritime.replace_voyages(), phen_maritime.replace_vessels_now(),
            phen_maritime.replace_port_days(), phen_maritime.create_behaviour_views();
END
$$;
COMMENT ON FUNCTION phen_maritime.replace_views IS 'Makes the views for BI and GIS programs in the current schema, over any of 0.1.0.';

CREATE FUNCTION phen_maritime.public_views() RETURNS SETOF text LANGUAGE sql IMMUTABLE
RETURN unnest('{port_calls,voyages,vessels_now,port_days,zone_visits,gaps,encounters,fishing_effort}'::text[]);
COMMENT ON FUNCTION phen_maritime.public_views IS 'The names of the views for BI and GIS programs.';
