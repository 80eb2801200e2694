# A run blocks neither readers nor the feed, and they do not block it. Only `run` may ever be seen waiting.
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
step begin      { BEGIN; }
step run        { CALL phen_run('sea'); }
step refresh    { CALL phen_refresh('sea'); }
step commit     { COMMIT; }

session reader
step begin_read { BEGIN; }
step show       { SELECT * FROM progress(); }
step monitor    { SELECT (SELECT status FROM phen_streams WHERE stream = 'sea') AS status,
                         (SELECT count(*) FROM phen_runs WHERE stream = 'sea') AS runs,
                         (SELECT count(*) FROM phen_pending('sea')) AS pending; }
step end_read   { COMMIT; }

session feed
step begin_feed { BEGIN; }
step insert     { INSERT INTO ais VALUES (1, 20, 5), (3, 100, 5); }
step update     { UPDATE ais SET ts = 55 WHERE ts = 50; }
step delete     { DELETE FROM ais WHERE ts = 100; }
step attach     { CREATE TABLE extra (LIKE ais);
                  ALTER TABLE ais ATTACH PARTITION extra FOR VALUES FROM (10) TO (20); }
step other_ddl  { CREATE TABLE scratch (); ALTER TABLE scratch ADD note text; DROP TABLE scratch; }
step vacuum     { VACUUM (TRUNCATE off) ais_low, sea.stopped, phen_catalog.working_memory, phen_catalog.change_log; }
step end_feed   { COMMIT; }

# While a run reads.
permutation close run show monitor insert update delete open run show

# While it holds every lock that a run, a repair and a refresh take.
permutation insert begin run refresh show monitor update delete attach other_ddl vacuum commit run show

# While a reader and a writer are in their transactions.
permutation begin_read show monitor begin_feed insert update run refresh end_read end_feed run show
