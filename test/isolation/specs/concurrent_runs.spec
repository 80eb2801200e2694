# Runs of one stream take turns, batch by batch. Each permutation ends at 90, with four stops.
#
# Times are Unix seconds. While a session holds advisory lock 1, a run waits at a report whose speed is 99.
setup
{
    CREATE TABLE ais (mmsi int, ts int, sog int) PARTITION BY RANGE (mmsi);
    CREATE TABLE ais_low PARTITION OF ais FOR VALUES FROM (0) TO (10);
    INSERT INTO ais VALUES (1, 10, 0), (1, 30, 5), (2, 40, 0);
    CREATE FUNCTION is_slow(sog int) RETURNS boolean STABLE LANGUAGE plpgsql AS $$
    BEGIN
        IF sog = 99 THEN
            PERFORM pg_advisory_xact_lock_shared(1);
        END IF;
        RETURN sog = 0;
    END $$;
    SELECT phen_create('sea', '10 seconds', '10 seconds');
    SELECT FROM phen_define('sea', 'input event ais(mmsi, sog) from ais at ts.
                                    state stopped(V) := ais(V, S) and is_slow(S) ~> ais(V, _).');
    CALL phen_run('sea');
    INSERT INTO ais VALUES (2, 50, 5), (2, 60, 0), (2, 70, 5), (3, 80, 99), (3, 90, 0);
    CREATE FUNCTION progress(OUT clock int, OUT stops text) LANGUAGE sql AS $$
        SELECT (SELECT extract(epoch FROM query_time) FROM phen_streams WHERE stream = 'sea'),
               string_agg(format('%s:[%s,%s]', v, date_part('epoch', start_time), date_part('epoch', end_time)),
                          ' ' ORDER BY v, start_time)
        FROM sea.stopped $$;
}

teardown
{
    SET client_min_messages = warning;
    SELECT FROM phen_drop('sea', if_exists => true);
    DROP TABLE IF EXISTS ais, extra;
    DROP FUNCTION is_slow, progress;
}

session gate
step close { SELECT FROM pg_advisory_lock(1); }
step open  { SELECT FROM pg_advisory_unlock(1); }

session first
setup              { RESET phen.batch_rows; }
step small_batches { SET phen.batch_rows = 1; }
step run           { CALL phen_run('sea'); }
step begin         { BEGIN; }
step rollback      { ROLLBACK; }

session second
step run_too       { CALL phen_run('sea'); }
step refresh       { CALL phen_refresh('sea'); }
step snapshot      { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS taken; }
step end_too       { COMMIT; }
step show          { SELECT * FROM progress(); }
step late          { INSERT INTO ais VALUES (1, 20, 5); }
step run_another   { CALL phen_run('lake'); SELECT count(*) FROM lake.heard; }
step drop_another  { SELECT FROM phen_drop('lake'); }
step ready_another { SELECT FROM phen_create('lake');
                     SELECT FROM phen_define('lake', 'input event ais(mmsi) from ais at ts.
                                                      event heard(V) := ais(V).'); }

permutation close run run_too(run) open show
permutation close run refresh(run) open show

# The second run overtakes the first between two of its batches.
permutation small_batches close run run_too(run) open show

# The first run takes the late row's note and is rolled back, so the second must find it.
permutation late begin run run_too rollback show

# A snapshot from before the first run would write its detections again, so it is refused.
permutation snapshot run run_too end_too show

# Another stream on the same source does not wait.
permutation ready_another close run run_another open show drop_another
