-- What should not grow with a maritime stream's history: each cost after 300 days, over the same after 30.
-- In an empty database, as a superuser: psql -q -f years.sql
\set ON_ERROR_STOP on
\ir harbours.sql
SET max_parallel_workers_per_gather = 0;
SET jit = off;
CREATE TABLE ages AS SELECT 'days' || days AS stream, days FROM unnest('{30,300}'::int[]) days;
SELECT format('CALL harbours(%L)', stream),
       format('INSERT INTO %I.positions SELECT * FROM fleet(200, (300 - %s) * 86400, 300 * 86400, 1800) ORDER BY ts', stream, days),
       'ANALYZE', format('CALL phen_run(%L)', stream), 'VACUUM ANALYZE'
FROM ages \gexec

CREATE TABLE costs (what text, days int, ms numeric, wal numeric);
SELECT format('INSERT INTO costs SELECT %L, %s, * FROM cost(%L)', what, days, format(statement, stream, n))
FROM generate_series(1, 7) n, ages, (VALUES
    (1, 'a report two hours late', $$INSERT INTO %1$I.positions SELECT mmsi, ts + '1 s', geom, sog FROM %1$I.positions
                                     WHERE mmsi = 200000000 + %2$s AND ts BETWEEN '2024-10-26 21:30Z' AND '2024-10-26 21:59:59Z';
                                     CALL phen_run(%1$L)$$),
    (2, 'a preview of the last day', $$SELECT count(*) FROM phen_preview(%1$L, 'state long(V) := filter(stopped(V), greater(3600)).', '[2024-10-26Z,)')$$),
    (3, 'one day of port_days', $$SELECT count(d::text) FROM %I.port_days d WHERE day = '2024-10-20'$$),
    (4, 'one week of port_calls', $$SELECT count(c::text) FROM %I.port_calls c WHERE arrival_time >= '2024-10-20Z'$$),
    (5, 'one week of voyages', $$SELECT count(v::text) FROM %I.voyages v WHERE departure_time >= '2024-10-20Z'$$),
    (6, 'voyages in an empty box', $$SELECT count(*) FROM %I.voyages WHERE track && ST_MakeEnvelope(-9, 9, -8, 10, 4326)$$)) work(place, what, statement)
WHERE n <= 3 OR place < 6
ORDER BY n, days, place \gexec

WITH medians AS (SELECT what, days, percentile_disc(0.5) WITHIN GROUP (ORDER BY ms) AS ms FROM costs GROUP BY 1, 2)
SELECT what, round(young.ms, 1) AS ms_at_30, round(old.ms, 1) AS ms_at_300, round(old.ms / young.ms, 1) AS ratio
FROM medians young JOIN medians old USING (what) WHERE young.days = 30 AND old.days = 300 ORDER BY 1;
