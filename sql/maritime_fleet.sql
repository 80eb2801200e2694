-- What a fleet costs when vessels leave it, and that it is shared among processes.
\set ECHO none
\i test/regress/tracks.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned
SELECT phen_maritime_setup('sea');
SELECT count(*) FROM phen_define('sea', phen_maritime_services());
INSERT INTO sea.ports VALUES ('A', :A);
CREATE FUNCTION pg_temp.memory_after(day int, vessels int) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO sea.positions (mmsi, ts, geom, sog)
    SELECT v, pg_temp.at(day * 24 + n / 10.0), ST_Point(v + n * 0.001, 60, 4326), v % 2 * 5 + 0.4
    FROM generate_series(1, vessels) v, generate_series(0, 239) n;
    CALL phen_run('sea');
    RETURN (SELECT length(state) FROM phen_catalog.working_memory m JOIN phen_catalog.stream s ON s.id = stream_id
            WHERE s.name = 'sea' AND division = '');
END $$;

-- The definitions over pairs do not wait for the 36 that are never heard again, and keep next to nothing of them.
SELECT pg_temp.memory_after(0, 40) AS first \gset
SELECT pg_temp.memory_after(1, 4) AS second \gset
SELECT pg_temp.memory_after(2, 4) < :second * 1.1, :second < :first / 4;

-- One that would wait says so.
SELECT count(*) FROM phen_define('sea', 'state congested(Port) := waiting(V, Port) with count(V) > 5.');
SELECT phen_undefine('sea', 'congested');

-- This fails in parallel mode, and so shows that nothing in the set keeps a batch from using workers.
CREATE FUNCTION public.probe(bigint) RETURNS boolean STABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
    RETURN set_config('test.probe', 'set', true) = 'set';
END $$;
SELECT phen_maritime_setup('shared');
SELECT phen_alter('shared', on_error => 'stop');
SELECT count(*) FROM phen_define('shared', 'event probed(V) := ais(mmsi: V) and probe(V).');
INSERT INTO shared.ports VALUES ('A', :A);
INSERT INTO shared.positions TABLE sea.positions;
SET parallel_setup_cost = 0;
\set VERBOSITY sqlstate
CALL phen_run('shared');
RESET parallel_setup_cost;

SET client_min_messages = warning;
SELECT phen_drop('sea', cascade => true), phen_drop('shared', cascade => true);
DROP FUNCTION public.probe;
DROP EXTENSION postgis CASCADE;
