# A row counts however late its transaction commits. Each permutation ends with vessel 1 stopped on [10,20].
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

session runner
step run          { CALL phen_run('sea'); }
step begin_run    { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM ais LIMIT 0; }
step commit_run   { COMMIT; }
step show         { SELECT * FROM progress(); }
step change_input { SELECT FROM phen_define('sea', 'input event ais(mmsi, sog) from ais at ts.
                                                    input event again(mmsi, sog) from ais at ts.
                                                    state stopped(V) := again(V, 0) ~> again(V, _).'); }

session feed
step begin        { BEGIN; }
step snapshot     { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS taken; }
step serializable { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step late         { INSERT INTO ais VALUES (1, 20, 5); }
step on_time      { INSERT INTO ais VALUES (4, 45, 0); }
step correct      { UPDATE ais SET ts = 20 WHERE ts = 30; }
step attach       { CREATE TABLE extra AS SELECT 11 AS mmsi, 15 AS ts, 0 AS sog;
                    ALTER TABLE ais ATTACH PARTITION extra FOR VALUES FROM (10) TO (20); }
step commit       { COMMIT; }

session other_feed
step other_begins  { BEGIN ISOLATION LEVEL SERIALIZABLE; INSERT INTO ais VALUES (5, 25, 0); }
step other_commits { COMMIT; }

# Vessel 4 is on time when it is written, and behind the window when it commits.
permutation begin late on_time run show commit run show
permutation begin correct run commit run show

# The commit falls within a run, which has taken the change log and begun to read.
permutation begin late on_time attach close run commit open show run show

# The run's snapshot is older than the commit.
permutation begin_run late on_time run commit_run show run show

# The writer's snapshot is older than the input.
permutation snapshot change_input run late commit run show

# Tracking gives serializable writers nothing to conflict over, and the second to begin commits first.
permutation serializable late other_begins run other_commits run commit run show
