# A change to a stream or its source waits for the batch under way, and the rest of the run follows it.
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
setup              { RESET phen.batch_rows; }
step small_batches { SET phen.batch_rows = 1; }
step more_rows     { INSERT INTO ais SELECT 3, t, 0 FROM generate_series(100, 150, 10) t; }
step run           { CALL phen_run('sea'); }

session owner
setup              { SET client_min_messages = warning; }
step begin         { BEGIN; }
step commit        { COMMIT; }
step define        { SELECT FROM phen_define('sea', 'event departure(V) := end(stopped(V)).'); }
step redefine      { SELECT FROM phen_define('sea', 'state stopped(V) := ais(V, 5) ~> ais(V, _).'); }
step undefine      { SELECT FROM phen_undefine('sea', 'stopped'); }
step drop          { SELECT FROM phen_drop('sea'); }
step rename_column { ALTER TABLE ais RENAME sog TO speed; }
step drop_source   { DROP TABLE ais CASCADE; }
step show          { SELECT * FROM progress(); }
step show_new      { SELECT v, date_part('epoch', start_time) AS at FROM sea.departure ORDER BY 1, 2; }
step show_rest     { SELECT (SELECT string_agg(name, ' ') FROM phen_phenomena) AS phenomena,
                            (SELECT count(*) FROM pg_trigger WHERE tgrelid = to_regclass('ais')) AS triggers,
                            (SELECT count(*) FROM phen_catalog.working_memory) AS memory,
                            (SELECT count(*) FROM phen_catalog.history) AS history; }

# During a run of one batch.
permutation close run define(run) open show run show_new
permutation close run undefine(run) open show_rest
permutation close run drop(run) open show_rest

# During a run of many.
permutation small_batches more_rows close run define(run) open show show_new
permutation small_batches more_rows close run redefine(run) open show
permutation small_batches more_rows close run undefine(run) open show_rest
permutation small_batches more_rows close run drop(run) open show_rest
permutation small_batches more_rows close run rename_column(run) open show
permutation close run drop_source(run) open show run

# A run waits for a change in its turn.
permutation begin define run commit show show_new
permutation begin drop run commit show_rest
