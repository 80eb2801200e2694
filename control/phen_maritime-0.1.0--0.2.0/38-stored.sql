
-- Positions and tracks, which each batch copies out of the reports, so that maps are quick and outlast a purge.

CREATE FUNCTION phen_maritime.plain_point(place geometry) RETURNS geometry LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ST_Point(ST_X(place), ST_Y(place), 4326);
COMMENT ON FUNCTION phen_maritime.plain_point IS 'A point in two dimensions, taken as WGS 84.';

CREATE FUNCTION phen_maritime.joined(first geometry, rest geometry) RETURNS geometry LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (SELECT phen_maritime.unwrapped(line)
        FROM ST_MakeLine(ARRAY[CASE WHEN ST_XMax(first) > 180 THEN ST_ShiftLongitude(first) ELSE first END, rest]) line
        WHERE num_nulls(first, rest) < 2 AND ST_NPoints(line) > 1);
COMMENT ON FUNCTION phen_maritime.joined IS 'A stored track and the points that follow it, or NULL if that makes no line.';

-- For reports p of a vessel.
CREATE FUNCTION phen_maritime.credible_sql() RETURNS text LANGUAGE sql STABLE
RETURN format('phen_square(p.geom) IS NOT NULL AND NOT EXISTS (SELECT FROM stray_report s WHERE s.vessel = p.mmsi AND s.start_time = p.ts %s)',
              phen_maritime.in_utc());
COMMENT ON FUNCTION phen_maritime.credible_sql IS 'A condition that leaves out the reports which feed nothing.';

CREATE FUNCTION phen_maritime.store_places(last_id bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($query$
        INSERT INTO places
        SELECT n.vessel, n.start_time, phen_maritime.plain_point(p.geom)
        FROM (SELECT vessel, start_time FROM port_call WHERE id > $1 UNION SELECT vessel, start_time FROM at_berth WHERE id > $1
              UNION SELECT vessel, start_time FROM anchored WHERE id > $1 UNION SELECT vessel, start_time FROM gap WHERE id > $1
              UNION SELECT vessel, start_time FROM zone_visit WHERE id > $1) n,
             LATERAL (SELECT geom FROM positions
                      WHERE mmsi = n.vessel AND ts = n.start_time %s AND phen_square(geom) IS NOT NULL LIMIT 1) p
        ON CONFLICT (mmsi, ts) DO UPDATE SET geom = excluded.geom WHERE NOT places.geom = excluded.geom
    $query$, phen_maritime.in_utc()) USING last_id;
END
$$;
COMMENT ON FUNCTION phen_maritime.store_places IS 'Stores where the detections after that id began.';

-- A finished voyage is drawn again from the horizon whenever its reports change. One under way is extended each time
-- that it has grown older by a tenth, or an hour, so that the cost of a long track stays in proportion to its length.
CREATE FUNCTION phen_maritime.store_tracks(last_id bigint, clock timestamptz, horizon timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    wanted jsonb;
    earliest timestamptz;
BEGIN
    WITH fresh (vessel, start_time) AS (
        SELECT vessel, start_time FROM voyage WHERE id > last_id UNION SELECT vessel, start_time FROM lost_voyage WHERE id > last_id
        UNION SELECT vessel, start_time FROM voyage_reports WHERE id > last_id),
    due AS (
        SELECT y.id, f.vessel AS mmsi, f.start_time AS departure_time, y.end_time AS until, NULL::bigint AS at_sea_id
        FROM fresh f, LATERAL (SELECT id, end_time FROM voyage WHERE vessel = f.vessel AND start_time = f.start_time
                               UNION ALL SELECT id, end_time FROM lost_voyage WHERE vessel = f.vessel AND start_time = f.start_time
                               LIMIT 1) y
        UNION ALL
        (SELECT DISTINCT ON (s.vessel) s.id, s.vessel,
                coalesce((SELECT CASE d.end_time WHEN s.start_time THEN d.start_time END FROM departure d
                          WHERE d.vessel = s.vessel AND d.start_time < s.start_time ORDER BY d.start_time DESC LIMIT 1),
                         t.departure_time, s.start_time), clock, s.id
         FROM at_sea s LEFT JOIN tracks t ON t.at_sea_id = s.id
         WHERE s.end_time IS NULL
           AND (t.due IS NULL OR t.due <= clock OR t.until > clock OR s.vessel IN (SELECT vessel FROM departure WHERE id > last_id))
         ORDER BY s.vessel, s.start_time DESC))
    SELECT jsonb_agg(w), min(greatest(w.departure_time, w.kept_until)) INTO wanted, earliest
    FROM (SELECT DISTINCT ON (d.mmsi, d.departure_time) d.*,
                 (SELECT least(t.until, d.until, CASE WHEN d.at_sea_id IS NULL THEN coalesce(horizon, '-infinity') END)
                  FROM tracks t WHERE t.mmsi = d.mmsi AND t.departure_time = d.departure_time AND t.line IS NOT NULL) AS kept_until
          FROM due d ORDER BY d.mmsi, d.departure_time, d.at_sea_id NULLS FIRST) w;
    IF wanted IS NULL THEN
        RETURN;
    END IF;

    UPDATE tracks t SET at_sea_id = NULL FROM jsonb_to_recordset(wanted) w (at_sea_id bigint) WHERE t.at_sea_id = w.at_sea_id;
    EXECUTE format($query$
        WITH w AS (SELECT * FROM jsonb_to_recordset($1)
                   AS (id bigint, mmsi %1$s, departure_time timestamptz, until timestamptz, at_sea_id bigint, kept_until timestamptz))
        INSERT INTO tracks
        SELECT coalesce((SELECT c.id FROM port_call c WHERE c.vessel = w.mmsi AND c.start_time <= w.departure_time
                         ORDER BY c.start_time DESC LIMIT 1), t.id, w.id),
               w.mmsi, w.departure_time, w.until, w.at_sea_id,
               date_bin('1 hour', w.until + (w.until - w.departure_time) / 10, '2000-01-01Z') + '1 hour',
               phen_length(drawn.line) / 1000, drawn.line
        FROM w
        LEFT JOIN tracks t ON t.mmsi = w.mmsi AND t.departure_time = w.departure_time
        LEFT JOIN (SELECT w.id, ST_SetSRID(ST_MakeLine(ST_MakePointM(ST_X(p.geom), ST_Y(p.geom), date_part('epoch', p.ts)) ORDER BY p.ts), 4326) AS line
                   FROM w JOIN positions p
                     ON p.mmsi = w.mmsi AND p.ts >= greatest(w.departure_time, w.kept_until + '1 microsecond') %2$s AND p.ts <= w.until %2$s
                   WHERE p.ts >= $2 %2$s AND %3$s GROUP BY w.id) rest ON rest.id = w.id,
        phen_maritime.joined(CASE WHEN w.kept_until >= w.departure_time
                                  THEN ST_FilterByM(t.line, NULL, date_part('epoch', w.kept_until), true) END, rest.line) drawn (line)
        ON CONFLICT (mmsi, departure_time) DO UPDATE
        SET (until, at_sea_id, due, distance_km, line) = (excluded.until, excluded.at_sea_id, excluded.due, excluded.distance_km, excluded.line)
    $query$, phen_maritime.vessel_key(), phen_maritime.in_utc(), phen_maritime.credible_sql()) USING wanted, earliest;
END
$$;
COMMENT ON FUNCTION phen_maritime.store_tracks IS 'Draws the voyages that are new or changed since that id, or due.';

CREATE FUNCTION phen_maritime.keep_up(in_schema_of regclass, clock timestamptz, horizon timestamptz) RETURNS void LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp SET jit = off SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    last_id bigint;
BEGIN
    PERFORM phen_maritime.use_schema(nspname) FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE c.oid = in_schema_of;
    last_id := b.last_id FROM bookmark b;
    PERFORM phen_maritime.store_places(last_id), phen_maritime.store_tracks(last_id, clock, horizon);
    UPDATE bookmark SET (query_time, last_id) = (clock, (SELECT last_value - (NOT is_called)::integer FROM _detection_ids));
    IF NOT EXISTS (SELECT FROM port_call) AND NOT EXISTS (SELECT FROM port_shapes) THEN
        RAISE NOTICE 'stream "%" has no ports, so it finds no calls or voyages', current_schema
            USING HINT = 'Fill its table ports. phen_maritime_suggest_ports lists the places where vessels stay.';
    END IF;
END
$$;
COMMENT ON FUNCTION phen_maritime.keep_up IS 'Brings a stream''s places and tracks up to date with its detections.';

-- A view on the table itself would keep users from undefining it.
CREATE FUNCTION phen_maritime.copy_encounter() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM phen_maritime.use_schema(TG_TABLE_SCHEMA);
    CASE TG_OP
    WHEN 'INSERT' THEN
        EXECUTE format($query$
            INSERT INTO stored_encounters
            SELECT ($1).id, ($1).vessel_a, ($1).vessel_b, ($1).start_time, ($1).end_time,
                   (SELECT phen_maritime.plain_point(geom) FROM positions
                    WHERE mmsi IN (($1).vessel_a, ($1).vessel_b) AND ts >= ($1).start_time %s AND phen_square(geom) IS NOT NULL
                    ORDER BY ts LIMIT 1)
        $query$, phen_maritime.in_utc()) USING NEW;
    WHEN 'UPDATE' THEN
        UPDATE stored_encounters SET end_time = NEW.end_time WHERE id = NEW.id;
    ELSE
        DELETE FROM stored_encounters WHERE id = OLD.id;
    END CASE;
    RETURN NULL;
END
$$;
COMMENT ON FUNCTION phen_maritime.copy_encounter IS 'Keeps stored_encounters equal to encounter.';

CREATE FUNCTION phen_maritime.create_stores() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($tables$
        CREATE TABLE places (mmsi %1$s, ts timestamptz, geom geometry(Point, 4326) NOT NULL, PRIMARY KEY (mmsi, ts));
        CREATE TABLE tracks (id bigint NOT NULL, mmsi %1$s, departure_time timestamptz, until timestamptz NOT NULL,
                             at_sea_id bigint, due timestamptz NOT NULL, distance_km float8,
                             line geometry(LineStringM, 4326), PRIMARY KEY (mmsi, departure_time));
        CREATE TABLE stored_encounters (id bigint PRIMARY KEY, vessel_a %1$s NOT NULL, vessel_b %1$s NOT NULL,
                                        start_time timestamptz NOT NULL, end_time timestamptz, geom geometry(Point, 4326))
    $tables$, phen_maritime.vessel_key());
    ALTER TABLE tracks ALTER line SET STORAGE external;
    CREATE TABLE bookmark (query_time timestamptz, last_id bigint NOT NULL, is_only boolean PRIMARY KEY DEFAULT true CHECK (is_only));
    INSERT INTO bookmark VALUES (NULL, 0);
    PERFORM phen_maritime.describe('places', 'Where calls, rests, gaps and visits to zones began.',
        'mmsi', 'The vessel.', 'ts', 'The time of its report.', 'geom', 'Its position then.');
    PERFORM phen_maritime.describe('tracks', 'The tracks of voyages.',
        'id', 'The id of the call that it starts from.', 'mmsi', 'The vessel.', 'departure_time', 'When the voyage began.',
        'until', 'How far it is drawn.', 'at_sea_id', 'The id in at_sea, while it is under way.',
        'due', 'When it is next extended, while it is under way.', 'distance_km', 'Its length.',
        'line', 'The credible positions, with Unix time as M.');
    PERFORM phen_maritime.describe('stored_encounters', 'The rows of encounter, with their positions.',
        'id', 'The id in encounter.', 'vessel_a', 'One vessel.', 'vessel_b', 'The other.', 'start_time', 'When it began.',
        'end_time', 'When it ended.', 'geom', 'Where it began.');
    PERFORM phen_maritime.describe('bookmark', 'How far places and tracks have been brought.',
        'query_time', 'The stream''s clock.', 'last_id', 'The id of the last detection.', 'is_only', 'Allows just one row.');

    CREATE INDEX ON places USING gist (geom);
    CREATE INDEX ON stored_encounters USING gist (geom);
    CREATE INDEX ON tracks USING gist ((ST_RemoveRepeatedPoints(ST_Force2D(line))::geometry(LineString, 4326)));
    CREATE INDEX ON tracks (at_sea_id) WHERE at_sea_id IS NOT NULL;
    CREATE INDEX ON at_sea (id) WHERE end_time IS NULL;
    CREATE INDEX ON port_call (start_time);
    CREATE INDEX ON port_call (port);
    CREATE INDEX ON port_call USING gist (during);
    CREATE INDEX ON voyage (start_time);

    IF phen_maritime.local('encounter') IS NOT NULL THEN
        INSERT INTO stored_encounters SELECT id, vessel_a, vessel_b, start_time, end_time FROM encounter;
        CREATE TRIGGER copy AFTER INSERT OR UPDATE OR DELETE ON encounter
        FOR EACH ROW EXECUTE FUNCTION phen_maritime.copy_encounter();
    END IF;
    CREATE FUNCTION _after_batch(query_time timestamptz, horizon timestamptz) RETURNS void LANGUAGE sql
    RETURN phen_maritime.keep_up('bookmark', query_time, horizon);
    COMMENT ON FUNCTION _after_batch IS 'phen calls this at the end of each batch.';
END
$$;
COMMENT ON FUNCTION phen_maritime.create_stores IS 'Makes the tables behind the views in the current schema, and has runs fill them.';
