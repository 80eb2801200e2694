# A cancelled call keeps the batches that it committed, loses no late row, and holds no lock.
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
step cancel { SELECT pg_cancel_backend(pid) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted; }
step show   { SELECT * FROM progress(); }
step status { SELECT status FROM phen_runs WHERE stream = 'sea' ORDER BY run_id DESC LIMIT 1; }

session runner
setup              { RESET phen.batch_rows; }
step small_batches { SET phen.batch_rows = 1; }
step late          { INSERT INTO ais VALUES (1, 20, 99); }
step run           { CALL phen_run('sea'); }
step refresh       { CALL phen_refresh('sea'); }

session other
step run_instead   { CALL phen_run('sea'); }

permutation close run cancel(run) show open run show
permutation small_batches close run cancel(run) show status open run_instead show status

# In a repair, which has rewound the vessel by then, and in a refresh.
permutation late close run cancel(run) show open run show
permutation run close refresh cancel(refresh) show open late run show
