-- Ways to draw tracks in the stream "sea". Times are hours from the start of 2024.
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS phen_maritime CASCADE;
RESET client_min_messages;
SET TimeZone = 'UTC';
SET DateStyle = 'ISO';

CREATE FUNCTION pg_temp.at(hours float8) RETURNS timestamptz LANGUAGE sql
RETURN timestamptz '2024-01-01 00:00+00' + round(hours * 3600) * interval '1 second';

CREATE FUNCTION pg_temp.h(t timestamptz) RETURNS numeric LANGUAGE sql
RETURN round(extract(epoch FROM t - pg_temp.at(0)) / 3600, 2);

CREATE FUNCTION pg_temp.h(during tstzrange) RETURNS numrange LANGUAGE sql
RETURN numrange(pg_temp.h(lower(during)), pg_temp.h(upper(during)));

-- A point so many kilometres east and north of another.
CREATE FUNCTION pg_temp.off(origin geometry, east float8, north float8 DEFAULT 0) RETURNS geometry LANGUAGE sql
RETURN ST_Project(origin::geography, 1000 * sqrt(east ^ 2 + north ^ 2), atan2(east, north))::geometry;

-- A report every ten minutes from `t1` until before `t2`, on the way from one point to another.
CREATE PROCEDURE pg_temp.sail(mmsi bigint, t1 float8, t2 float8, p1 geometry, p2 geometry, sog real,
                              cog real DEFAULT NULL, heading real DEFAULT NULL) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO sea.positions
    SELECT mmsi, pg_temp.at(t1 + i / 6.0),
           ST_Project(p1::geography, ST_Distance(p1::geography, p2::geography) * i / 6 / (t2 - t1),
                      coalesce(ST_Azimuth(p1::geography, p2::geography), 0))::geometry, sog, cog, heading
    FROM generate_series(0, round((t2 - t1) * 6)::integer - 1) i;
END
$$;

CREATE PROCEDURE pg_temp.lie(mmsi bigint, t1 float8, t2 float8, p geometry, sog real DEFAULT 0) LANGUAGE plpgsql AS $$
BEGIN
    CALL pg_temp.sail(mmsi, t1, t2, p, p, sog);
END
$$;

CREATE PROCEDURE pg_temp.report(mmsi bigint, t float8, p geometry, sog real) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO sea.positions VALUES (mmsi, pg_temp.at(t), p, sog);
END
$$;

-- Gives a second stream, "live", the same input: an hour for each run, and after `hours` all the rest.
CREATE PROCEDURE pg_temp.feed_hour_by_hour(hours integer) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM phen_maritime_setup('live');
    INSERT INTO live.vessels TABLE sea.vessels;
    INSERT INTO live.ports TABLE sea.ports;
    INSERT INTO live.fishing_areas TABLE sea.fishing_areas;
    INSERT INTO live.zones TABLE sea.zones;
    CREATE TEMP TABLE open_voyages (id bigint);
    FOR hour IN 0..hours LOOP
        INSERT INTO live.positions SELECT * FROM sea.positions WHERE least(floor(pg_temp.h(ts)), hours) = hour;
        CALL phen_run('live');
        INSERT INTO open_voyages SELECT id FROM live.voyages WHERE is_open;
    END LOOP;
END
$$;

-- The detections that one of two streams has more often than the other, in the tables of the second.
CREATE FUNCTION pg_temp.differences(one text DEFAULT 'sea', other text DEFAULT 'live')
RETURNS TABLE (phenomenon text, detection jsonb, surplus bigint) LANGUAGE plpgsql AS $$
BEGIN
    FOR phenomenon IN SELECT name FROM phen_phenomena
                      WHERE stream = other AND NOT is_input AND definition NOT LIKE 'hidden%' LOOP
        RETURN QUERY EXECUTE format($query$
            SELECT %3$L, detection - '{id,detected_at}'::text[], sum(sign)
            FROM (SELECT to_jsonb(t), 1 FROM %1$I.%3$I t
                  UNION ALL SELECT to_jsonb(t), -1 FROM %2$I.%3$I t) signed (detection, sign)
            GROUP BY 2 HAVING sum(sign) <> 0$query$, one, other, phenomenon);
    END LOOP;
    ASSERT FOUND, 'no table was compared';
END
$$;

-- Three places at 70 degrees north, 76 km apart.
\set A 'ST_Point(20, 70, 4326)'
\set B 'ST_Point(22, 70, 4326)'
\set C 'ST_Point(24, 70, 4326)'
