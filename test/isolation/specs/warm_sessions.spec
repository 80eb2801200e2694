# Each session keeps the stream's plan, and knows which entities are quiet. Neither may outlast the other's changes.
setup
{
    CREATE TABLE readings (k int, v int, t int);
    INSERT INTO readings VALUES (1, 15, 1);
    CREATE FUNCTION scaled(v int) RETURNS int IMMUTABLE LANGUAGE sql RETURN v;
    SELECT phen_create('plant', '1 second', '100 seconds');
    SELECT FROM phen_define('plant', 'input event reading(k, v) from readings at t.
                                      state hot(K) := reading(K, V) and scaled(V) > 10 ~> reading(K, _).');
    CREATE FUNCTION run() RETURNS text LANGUAGE plpgsql AS $$
    DECLARE
        until timestamptz := (SELECT coalesce(query_time, to_timestamp(10)) + '1 second' FROM phen_streams WHERE stream = 'plant');
    BEGIN
        CALL phen_run('plant', until);
        RETURN (SELECT coalesce(string_agg(format('[%s,%s]', date_part('epoch', start_time), date_part('epoch', end_time)), ' '), 'none')
                FROM plant.hot);
    END $$;
}

teardown
{
    SET client_min_messages = warning;
    SELECT FROM phen_drop('plant');
    DROP TABLE readings;
    DROP FUNCTION scaled, run;
}

session warm
step run { SELECT run(); }

session other
step run_elsewhere { SELECT run(); }
step cool          { INSERT INTO readings VALUES (1, 0, 5); }
step take_back     { DELETE FROM readings WHERE t = 5; }
step redefine      { SELECT FROM phen_define('plant', 'state hot(K) := reading(K, V) and V > 20 ~> reading(K, _).'); }
step replace       { CREATE OR REPLACE FUNCTION scaled(v int) RETURNS int IMMUTABLE LANGUAGE sql RETURN 0; }

# The window ends up as the warm session last saw it, but the table does not.
permutation run run cool run_elsewhere take_back run
permutation run run redefine run
permutation run run replace run
