# A command that locks several of a run's relations, in an order of its own, does not deadlock with the run.
#
# While a session holds advisory lock 1, a run waits in the middle of its batch.
setup
{
    CREATE TABLE ais (mmsi int, ts int, sog int);
    CREATE TABLE alarm (mmsi int, ts int);
    CREATE VIEW alarm_view AS TABLE alarm;
    CREATE FUNCTION is_slow(sog int) RETURNS boolean STABLE LANGUAGE plpgsql AS $$
    BEGIN
        PERFORM pg_advisory_xact_lock_shared(1);
        RETURN sog = 0;
    END $$;
    SET client_min_messages = error;
    SELECT phen_create('sea', '10 seconds', '10 seconds');
    SELECT FROM phen_define('sea', 'input event ais(mmsi, sog) from ais at ts.
                                    input event alarm(mmsi) from alarm_view at ts.
                                    state stopped(V) := ais(V, S) and is_slow(S) ~> alarm(V).');
    CALL phen_run('sea', to_timestamp(0));
    INSERT INTO ais VALUES (1, 10, 0);
    INSERT INTO alarm VALUES (1, 20);
}

teardown
{
    SELECT FROM phen_drop('sea', if_exists => true);
    DROP TABLE IF EXISTS ais, alarm CASCADE;
    DROP FUNCTION is_slow;
}

session gate
step close { SELECT FROM pg_advisory_lock(1); }
step open  { SELECT FROM pg_advisory_unlock(1); }

session runner
setup       { SET client_min_messages = error; }
step write  { BEGIN; INSERT INTO ais VALUES (2, 30, 0); }
step run    { CALL phen_run('sea', to_timestamp(100)); }
step finish { COMMIT; }

session owner
setup            { SET client_min_messages = warning; }
step hold_ais    { BEGIN; LOCK ais; }
step hold_alarm  { BEGIN; LOCK alarm; }
step hold_table  { BEGIN; LOCK sea.stopped; }
step drop_column { ALTER TABLE ais DROP sog CASCADE; }
step drop_alarm  { DROP TABLE alarm CASCADE; }
step drop_table  { DROP TABLE sea.stopped; }
step drop_schema { DROP SCHEMA sea CASCADE; }
step commit      { COMMIT; }
step stops       { SELECT v, date_part('epoch', start_time) AS start, date_part('epoch', end_time) AS end
                   FROM sea.stopped ORDER BY v; }
step streams     { SELECT count(*) FROM phen_streams; }

# The command waits for the batch.
permutation close run drop_alarm(run) open stops
permutation close run drop_schema(run) open streams

# A run that waits for the command holds nothing that it needs, and then sees what it did.
permutation hold_ais run drop_column commit stops
permutation hold_alarm run drop_alarm commit stops
permutation hold_table run drop_schema commit streams
permutation hold_table run drop_table commit stops

# A run does not give way to a command that is waiting for the run's own transaction.
permutation write hold_ais run finish commit stops
