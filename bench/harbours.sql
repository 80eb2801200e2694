-- A simulated fleet that calls at 200 ports, and a measure of what a statement costs.
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS phen_maritime CASCADE;

CREATE FUNCTION noise(a bigint, b bigint) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN (hashint8(a * 1000003 + b) & 65535) / 65536.0::float8;

-- Vessels that call at a port, lie offshore for a while, and sail to the next. Times are seconds from 2024.
CREATE FUNCTION fleet(vessels int, since int, until int, every int, leg int DEFAULT 86400)
RETURNS TABLE (mmsi bigint, ts timestamptz, geom geometry, sog real, cog real, heading real) LANGUAGE sql IMMUTABLE AS $$
    SELECT 200000000::bigint + v, timestamptz '2024-01-01Z' + t * interval '1 second',
           ST_Point(v % 19 + along + (z - 0.5) * 0.0004,
                    40 + v / 19 % 10 + (0.05 + 0.4 * noise(v, 7)) * sin(pi() * along) + (v % 7 - 3) * 0.003, 4326),
           (CASE WHEN f < 0.3 THEN z * 0.3 WHEN f BETWEEN 0.55 AND 0.7 THEN z * 0.9 ELSE 6 + z * 6 END)::real, 90::real, 90::real
    FROM generate_series(since / every, until / every) r, generate_series(1, vessels) v,
         LATERAL (SELECT r * every + v % every AS t) a,
         LATERAL (SELECT t / (leg * (1 + noise(v, 1))) + noise(v, 2) * 2 AS legs, noise(r, v) AS z) b,
         LATERAL (SELECT legs - floor(legs) AS f, 0.3 + 0.4 * noise(v, 3) AS rest) c,
         LATERAL (SELECT CASE WHEN f < 0.3 THEN 0 WHEN f < 0.55 THEN (f - 0.3) * 4 * rest WHEN f < 0.7 THEN rest
                              ELSE 1 - (1 - f) / 0.3 * (1 - rest) END AS s) d,
         LATERAL (SELECT CASE WHEN floor(legs)::int % 2 = 0 THEN s ELSE 1 - s END AS along) e
    WHERE t >= since AND t < until
$$;

-- A maritime stream with the fleet's ports.
CREATE PROCEDURE harbours(stream text, positions regclass DEFAULT NULL) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM phen_maritime_setup(stream, positions => positions);
    EXECUTE format($q$INSERT INTO %I.ports (name, area)
                      SELECT 'port ' || i, ST_Buffer(ST_Point(i %% 20, 40 + i / 20, 4326), 0.03, 4)
                      FROM generate_series(0, 199) i$q$, stream);
END $$;

-- For a superuser on Linux: this backend's processor time in milliseconds, and the cluster's WAL in bytes.
CREATE FUNCTION cost(statement text, OUT ms numeric, OUT wal numeric) LANGUAGE plpgsql AS $$
DECLARE
    clock text := $q$SELECT split_part(pg_read_file('/proc/self/schedstat', 0, 200), ' ', 1)::numeric / 1e6$q$;
    began numeric;
    place pg_lsn := pg_current_wal_insert_lsn();
BEGIN
    EXECUTE clock INTO began;
    EXECUTE statement;
    EXECUTE clock INTO ms;
    ms := ms - began;
    wal := pg_current_wal_insert_lsn() - place;
END $$;
