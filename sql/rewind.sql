-- phen_rewind leaves the tables as a run to that time would.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE TABLE ais AS SELECT * FROM reports(0, 2870);
CREATE TABLE whole AS TABLE ais;
CALL start_stream('sea');
CREATE FUNCTION against_a_run_to(until timestamptz) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    differences bigint;
BEGIN
    PERFORM phen_create('clean');
    PERFORM phen_define('clean', 'input event ais(mmsi, sog) from whole at ts.' || definitions());
    CALL phen_run('clean', until);
    SELECT count(*) INTO differences FROM detections('sea') a FULL JOIN detections('clean') b ON a = b WHERE a IS NULL OR b IS NULL;
    PERFORM phen_drop('clean');
    RETURN format('%s differences in %s detections', differences, (SELECT count(*) FROM detections('sea')));
END $$;

-- A stop that was closed opens again, and keeps its id.
SELECT id FROM sea.stopped WHERE v = 1 AND start_time = minute(1440) \gset
CALL phen_rewind('sea', minute(1465));
SELECT query_time, window_start FROM phen_streams;
SELECT against_a_run_to(minute(1465));
SELECT id = :id, end_time FROM sea.stopped WHERE v = 1 AND start_time = minute(1440);
SELECT run_and_compare('sea');

-- In batches, and to before the first row.
SET phen.batch_rows = 50;
CALL phen_rewind('sea', minute(-5));
SELECT against_a_run_to(minute(-5));
SELECT run_and_compare('sea');
RESET phen.batch_rows;

-- It goes as far as the horizon, and never forward.
DELETE FROM ais WHERE ts < minute(1000);
CALL phen_rewind('sea', minute(980));
CALL phen_rewind('sea', minute(3000));
CALL phen_rewind('sea', NULL);
CALL phen_rewind('sea', minute(990));
SELECT against_a_run_to(minute(990));
SELECT run_and_compare('sea', 'whole');

SELECT phen_drop('sea');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
