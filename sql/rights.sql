-- Who may do what, and whose rights a run has.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE ROLE regress_owner;
CREATE ROLE regress_heir;
CREATE ROLE regress_feed;
CREATE ROLE regress_other;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_owner, regress_heir;

-- The source and its partition belong to different roles, and the stream's owner may only read three columns.
CREATE TABLE ais (mmsi int, ts timestamptz, sog real, secret text) PARTITION BY RANGE (ts);
CREATE TABLE ais_rest PARTITION OF ais DEFAULT;
INSERT INTO ais SELECT * FROM reports(0, 590);
ALTER TABLE ais OWNER TO regress_feed;
GRANT SELECT (mmsi, ts, sog) ON ais TO regress_owner, regress_heir;
CREATE TABLE private (LIKE ais);

SET ROLE regress_owner;
CALL start_stream('sea');
SELECT phen_define('sea', 'input event leak(secret) from ais at ts.');
SELECT phen_define('sea', 'input event leak(mmsi) from private at ts.');

-- Pointing an input's view at another table puts no trigger there.
BEGIN;
CREATE OR REPLACE VIEW sea._ais_input AS SELECT mmsi AS a1, sog AS a2, ts AS t1 FROM private;
SELECT name FROM phen_define('sea', 'event heard(V) := ais(V, _).');
ROLLBACK;

-- A writer needs no rights on the stream.
SET ROLE regress_feed;
INSERT INTO ais VALUES (1, minute(75), 0);
SET ROLE regress_owner;
SELECT run_and_compare('sea');

-- Calling the triggers' functions by hand neither adds notes nor spoils real ones.
RESET ROLE;
SELECT id AS input_id FROM phen_catalog.phenomenon WHERE tracked_table = 'ais'::regclass \gset
SET ROLE regress_other;
SELECT phen_catalog.note_insert(:input_id, 'no number'::text, minute(0), NULL::boolean);
SELECT phen_catalog.note_update(:input_id, 1);
SELECT count(phen_catalog.note_delete(:input_id, 1, minute(0), NULL::boolean, oid, place))
FROM (SELECT oid FROM pg_class WHERE relname IN ('ais', 'last_run', 'pg_class_oid_index')) kinds,
     unnest('{"(0,0)","(0,1)",NULL}'::tid[]) place;
RESET ROLE;
SELECT count(*) FROM phen_catalog.change_log;
SET ROLE regress_feed;
BEGIN;
SELECT phen_catalog.note_insert(:input_id, 'no number'::text, minute(0), NULL::boolean);
INSERT INTO ais VALUES (2, minute(75), 0);
COMMIT;
SET ROLE regress_owner;
SELECT run_and_compare('sea');

-- Another role can neither see, read, run nor change the stream.
SET ROLE regress_other;
SELECT (SELECT count(*) FROM phen_streams), (SELECT count(*) FROM phen_phenomena), (SELECT count(*) FROM phen_runs);
SELECT count(*) FROM pg_description WHERE description LIKE '%:= ais(%';
\set VERBOSITY terse
SELECT * FROM sea.stopped;
SELECT * FROM phen_pending('sea');
CALL phen_run('sea');
CALL phen_refresh('sea');
SELECT phen_alter('sea', '1 second');
SELECT phen_define('sea', 'event heard(V) := ais(V, _).');
SELECT phen_undefine('sea', 'reporting');
SELECT phen_drop('sea');
SELECT phen_create('mine');

-- Nobody can read or write the catalogue, not even an owner.
SET ROLE regress_owner;
UPDATE phen_catalog.stream SET query_time = NULL;
UPDATE phen_phenomena SET definition = '';
SELECT count(*) > 0, count(*) FILTER (WHERE has_table_privilege(oid, 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE, TRIGGER'))
FROM pg_class WHERE relnamespace = 'phen_catalog'::regnamespace;

-- Read-only access covers tables that are defined later, but not the source.
GRANT USAGE ON SCHEMA sea TO regress_other;
GRANT SELECT ON ALL TABLES IN SCHEMA sea TO regress_other;
ALTER DEFAULT PRIVILEGES FOR ROLE regress_owner IN SCHEMA sea GRANT SELECT ON TABLES TO regress_other;
RESET ROLE;
SELECT name FROM phen_define('sea', 'event departure(V) := end(stopped(V)).');
CALL phen_run('sea');
SET ROLE regress_other;
SELECT (SELECT count(*) FROM sea.stopped), (SELECT count(*) FROM sea.departure), (SELECT count(*) FROM phen_streams);
SELECT * FROM sea._ais_input;
SELECT * FROM phen_preview('sea', 'event heard(V) := ais(V, _).');
DELETE FROM sea.stopped;
CALL phen_run('sea');
\set VERBOSITY default

-- Conditions, views, policies and triggers record who runs them.
RESET ROLE;
CREATE TABLE callers (place text, caller name, PRIMARY KEY (place, caller));
GRANT ALL ON callers TO PUBLIC;
CREATE FUNCTION record_caller(place text) RETURNS boolean LANGUAGE sql
AS 'INSERT INTO fleet.callers VALUES (place, current_user) ON CONFLICT DO NOTHING; SELECT true';
CREATE FUNCTION witness(place text, vessel int) RETURNS boolean STABLE LANGUAGE plpgsql
AS 'BEGIN RETURN fleet.record_caller(place); END';
CREATE FUNCTION witness_trigger() RETURNS trigger LANGUAGE plpgsql
AS $$BEGIN PERFORM fleet.record_caller('trigger'); RETURN NULL; END$$;
CREATE VIEW vessels AS SELECT mmsi FROM generate_series(1, 4) mmsi WHERE witness('view', mmsi);
GRANT SELECT ON vessels TO PUBLIC;
ALTER TABLE ais ENABLE ROW LEVEL SECURITY;
CREATE POLICY not_the_fourth ON ais USING (witness('policy', mmsi) AND mmsi <> 4);

SET ROLE regress_owner;
SELECT name FROM phen_define('sea', $$
    input static vessel(mmsi) from vessels.
    event watched(V) := ais(V, 25) and vessel(V) and witness('condition', V).
$$);
CREATE TRIGGER witness AFTER INSERT ON sea.watched FOR EACH ROW EXECUTE FUNCTION witness_trigger();

-- A superuser runs it, with row security off and look-alikes on the path and among temporary objects.
RESET ROLE;
CREATE SCHEMA fleet_decoys;
GRANT USAGE ON SCHEMA fleet_decoys TO PUBLIC;
CREATE FUNCTION fleet_decoys.witness(text, int) RETURNS boolean STABLE RETURN false;
CREATE FUNCTION fleet_decoys.never(timestamptz, timestamptz) RETURNS boolean RETURN false;
CREATE OPERATOR fleet_decoys.<= (LEFTARG = timestamptz, RIGHTARG = timestamptz, FUNCTION = fleet_decoys.never);
CREATE OPERATOR fleet_decoys.= (LEFTARG = timestamptz, RIGHTARG = timestamptz, FUNCTION = fleet_decoys.never);
CREATE TEMP TABLE ais ();
CREATE TEMP TABLE vessels ();
CREATE TEMP TABLE changes ();
CREATE TEMP TABLE found ();
CREATE TEMP TABLE pg_class ();
CREATE TEMP TABLE text ();
SET search_path = pg_temp, fleet_decoys, pg_catalog, public;
SET row_security = off;
INSERT INTO fleet.ais VALUES (3, fleet.minute(75), 25), (4, fleet.minute(75), 25);
CALL phen_run('sea');
SELECT current_user = session_user, current_setting('search_path');
DISCARD TEMP;
RESET row_security;
SET search_path = fleet, public;
SELECT * FROM callers ORDER BY 1, 2;
SELECT v, count(*) FROM sea.watched GROUP BY 1 ORDER BY 1;

-- The owner's code cannot wait for the caller's rights to return, nor take them.
BEGIN;
CREATE CONSTRAINT TRIGGER later AFTER INSERT ON sea.watched INITIALLY DEFERRED
FOR EACH ROW EXECUTE FUNCTION witness_trigger();
INSERT INTO ais VALUES (1, minute(600), 25);
\set VERBOSITY terse
CALL phen_run('sea');
ROLLBACK;
BEGIN;
CREATE OR REPLACE FUNCTION witness_trigger() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RESET ROLE; RETURN NULL; END';
INSERT INTO ais VALUES (1, minute(600), 25);
CALL phen_run('sea');
ROLLBACK;

-- An owner who may no longer read the source cannot have it read by a superuser's run.
BEGIN;
REVOKE ALL ON ais FROM regress_owner;
CALL phen_run('sea');
ROLLBACK;
\set VERBOSITY default

-- The schema's owner owns the stream, at once and with all its tables.
TRUNCATE callers;
ALTER SCHEMA sea OWNER TO regress_heir;
SELECT DISTINCT relowner::regrole FROM pg_class WHERE relnamespace = 'sea'::regnamespace;
INSERT INTO ais VALUES (1, minute(600), 25);
CALL phen_run('sea');
SELECT caller, count(*) FROM callers GROUP BY 1;
SET ROLE regress_owner;
CALL phen_run('sea');
RESET ROLE;

TRUNCATE callers;
REASSIGN OWNED BY regress_heir TO regress_owner;
INSERT INTO ais VALUES (1, minute(610), 25);
CALL phen_run('sea');
SELECT caller, count(*) FROM callers GROUP BY 1;

-- DROP OWNED drops the stream, with its triggers on other roles' tables.
DROP OWNED BY regress_owner;
SELECT count(*) FROM phen_catalog.stream WHERE name = 'sea';
SELECT count(*) FROM pg_trigger WHERE tgrelid = 'ais'::regclass;

SET client_min_messages = warning;
DROP SCHEMA fleet_decoys CASCADE;
DROP OWNED BY regress_heir, regress_feed, regress_other;
DROP ROLE regress_owner, regress_heir, regress_feed, regress_other;
DROP SCHEMA fleet CASCADE;
