-- A repair after a purge is exact, or says that it may not be. The table "everything" is never purged.
\set ECHO none
\i test/regress/fleet.sql
\i test/regress/purged_table.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE PROCEDURE start_over(rules text) LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
    PERFORM phen_drop('sea', if_exists => true);
    TRUNCATE ais, everything;
    CREATE TABLE IF NOT EXISTS first_day PARTITION OF ais FOR VALUES FROM (minute(0)) TO (minute(1440));
    PERFORM phen_create('sea', '10 minutes', '10 minutes');
    PERFORM phen_define('sea', 'input event ais(mmsi, sog) from ais at ts.' || rules);
END
$$;

CREATE FUNCTION verdict() RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    CALL phen_run('sea');
    RETURN run_and_compare('sea', 'everything') || ', inexact repairs: ' || (SELECT inexact_repairs FROM phen_streams);
END
$$;

-- Far from the purge, a repair is exact.
CALL start_over(definitions());
INSERT INTO ais SELECT * FROM reports(0, 1800, 2);
CALL phen_run('sea');
DELETE FROM ais WHERE ts < minute(260);
INSERT INTO ais VALUES (1, minute(505), 30);
SELECT verdict();

-- A row in the purged stretch would have cut a stop in two, but the report to begin the second part is gone.
INSERT INTO ais VALUES (1, minute(25), 5), (2, minute(25), 5);
CALL phen_run('sea');
SELECT inexact_repairs FROM phen_streams;
SELECT v, start_time, end_time FROM sea.stopped WHERE start_time < minute(100) ORDER BY 1, 2;

-- A DELETE is known to have stopped at its last row, but says nothing of a partition that is dropped later.
CALL start_over(definitions());
INSERT INTO ais SELECT * FROM reports(0, 1800, 2);
CALL phen_run('sea');
DELETE FROM ais WHERE ts < minute(100);
CALL phen_run('sea');
DROP TABLE first_day;
INSERT INTO ais VALUES (1, minute(1445), 30);
SELECT verdict();
CALL phen_refresh('sea');
SELECT verdict();

-- A `~>>` whose start is renewed for days: a repair reads from the last day that it needs, and purged days do no harm.
CALL start_over($$ state last_crawl(V) := ais(V, S) and S <= 10 ~>> ais(V, S2) and S2 > 50.
                   event crawling(V) := (ais(V, S) and S <= 10) in last_crawl(V). $$);
INSERT INTO ais SELECT * FROM reports(0, 7200, 1);
CALL phen_run('sea');
INSERT INTO ais VALUES (1, minute(7005), 60);
CALL phen_run('sea');
SELECT rows_read < 300 FROM last_run;
SELECT verdict();
DROP TABLE first_day;
INSERT INTO ais VALUES (1, minute(1445), 60);
SELECT verdict();

-- Instants that wait for an interval to be decided are remembered, though their rows are gone.
CALL start_over($$ event rush_on_passage(V) := (ais(V, S) and S > 20) in (ais(V, S2) and S2 = 1 ~>> ais(V, S3) and S3 = 2). $$);
INSERT INTO ais SELECT * FROM reports(0, 1800, 1) UNION ALL SELECT 1, minute(1205), 1;
CALL phen_run('sea');
DROP TABLE first_day;
INSERT INTO ais VALUES (1, minute(1705), 2);
SELECT verdict();

-- A late interval that spans the purge joins those that were purged.
CREATE TABLE calls (mmsi int, during tstzrange);
CALL start_over($$ input state calls(mmsi) from calls during during.
                   state in_port(V) := calls(V). $$);
INSERT INTO calls VALUES (1, tstzrange(minute(0), minute(100))), (1, tstzrange(minute(500), minute(600)));
CALL phen_run('sea', minute(700));
DELETE FROM calls WHERE upper(during) < minute(200);
INSERT INTO calls VALUES (1, tstzrange(minute(50), minute(300)));
CALL phen_run('sea', minute(700));
SELECT start_time, end_time FROM sea.in_port ORDER BY 1;
SELECT inexact_repairs FROM phen_streams;

-- A repair leaves all that the next one needs: from a node that starts further back than its purged operand,
TRUNCATE calls;
CALL start_over($$ input state calls(mmsi) from calls during during.
                   state calling(V) := end(calls(V)) >=@ '1 hour'. $$);
INSERT INTO calls SELECT 1, tstzrange(minute(m - 5), minute(m)) FROM unnest('{10,100,300}'::int[]) m;
CALL phen_run('sea', minute(700));
DELETE FROM calls WHERE upper(during) < minute(200);
INSERT INTO calls VALUES (1, tstzrange(minute(130), minute(200)));
CALL phen_run('sea', minute(700));
INSERT INTO calls VALUES (1, tstzrange(minute(120), minute(140)));
CALL phen_run('sea', minute(700));
SELECT start_time, end_time FROM sea.calling ORDER BY 1;

-- and from an instant whose values it did not read again.
CALL start_over($$ state changing(V) := ais(V, S) >=@ '10 minutes' with S <> prev(S).
                   state reporting(V) := ais(V, _) <@ '15 minutes'. $$);
INSERT INTO ais SELECT 1, minute(m), 1 FROM unnest('{0,100,110,120,300}'::int[]) m;
CALL phen_run('sea');
INSERT INTO ais VALUES (1, minute(112), 1);
CALL phen_run('sea');
INSERT INTO ais VALUES (1, minute(50), 2);
SELECT verdict();
SELECT start_time, end_time FROM sea.changing;

SELECT phen_drop('sea');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
