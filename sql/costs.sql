-- phen_costs.
\pset tuples_only on
\pset format unaligned
CREATE SCHEMA meter;
SET search_path = meter, public;
CREATE TABLE readings AS SELECT n % 10 AS k, n / 10 % 4 AS v, n / 10 AS t FROM generate_series(0, 199) n;
CREATE FUNCTION slow(k int) RETURNS boolean STABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
DECLARE
    until timestamptz := clock_timestamp() + '20 ms';
BEGIN
    WHILE clock_timestamp() < until LOOP END LOOP;
    RETURN k < 5;
END $$;
CREATE PROCEDURE start(stream text) LANGUAGE plpgsql AS $p$
BEGIN
    PERFORM phen_create(stream, '1 second', '1 second');
    PERFORM phen_define(stream, $$
        input event reading(k, v) from readings at t.
        hidden event high(K) := reading(K, V) and V >= 2.
        state hot(K) := high(K) ~> reading(K, _).
        state dear(K) := hot(K) and slow(K).$$);
END $p$;
CALL start('plant');
SELECT name, is_input, time, rows_in, rows_out, bytes_kept FROM phen_costs WHERE stream = 'plant' ORDER BY name;

-- Half of the 200 rows are high. They make five intervals for each of ten keys, of which the last is open.
CALL phen_run('plant');
SELECT name, rows_in, rows_out, bytes_kept > 0 FROM phen_costs WHERE stream = 'plant' ORDER BY name;
SELECT name FROM phen_costs WHERE stream = 'plant' ORDER BY time DESC LIMIT 1;
SELECT sum(bytes_kept) BETWEEN 1 AND (SELECT working_memory_bytes FROM phen_streams WHERE stream = 'plant')
FROM phen_costs WHERE stream = 'plant';

-- Parallel workers' shares count too.
CALL start('shared');
SET parallel_setup_cost = 0;
CALL phen_run('shared');
RESET parallel_setup_cost;
SELECT name, rows_in, rows_out FROM phen_costs WHERE stream = 'shared'
EXCEPT SELECT name, rows_in, rows_out FROM phen_costs WHERE stream = 'plant';

-- Runs add up.
INSERT INTO readings VALUES (1, 3, 20);
CALL phen_run('plant');
SELECT rows_out FROM phen_costs WHERE stream = 'plant' AND name = 'high';

-- It shows only the streams that a role may use.
CREATE ROLE regress_auditor;
GRANT USAGE ON SCHEMA plant TO regress_auditor;
SET ROLE regress_auditor;
SELECT stream, count(*) FROM phen_costs GROUP BY stream;
RESET ROLE;

SELECT phen_drop('plant'), phen_drop('shared');
SET client_min_messages = warning;
DROP SCHEMA meter CASCADE;
DROP ROLE regress_auditor;
