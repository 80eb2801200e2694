-- With follow_changes, an edit to a static input repairs the entities that it can affect, and no others.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

-- Vessel v keeps between 100 * v and 100 * v + 25, and has 144 rows.
CREATE TABLE ais AS SELECT mmsi, ts, mmsi * 100 + sog AS sog FROM reports(0, 1430, 20);
CREATE TABLE bands (name text, low int, high int);
CREATE TABLE kinds (name text, kind text);
CREATE TABLE classes (mmsi bigint, class text);
INSERT INTO bands SELECT 'band ' || v, v * 100, v * 100 + 5 FROM generate_series(1, 20) v;
SELECT phen_create('sea', '10 minutes', '10 minutes', follow_changes => true);
SELECT count(*) FROM phen_define('sea', $$
    input event ais(mmsi, sog) from ais at ts.
    input static band(name, low, high) from bands.
    input static kind(name, kind) from kinds.
    input static class(mmsi, class) from classes.
    state within(V, B) := ais(V, S) and band(B, Low, High) and S >= Low and S <= High ~> ais(V, _).
    event outside(V) := ais(V, S) and not (band(_, Low, High) and S >= Low and S <= High).
    state of_kind(V, K) := within(V, B) and kind(B, K).
    state classed(V, C) := within(V, _) and class(V, C).
$$);
CALL phen_run('sea');
CREATE FUNCTION verdict() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    verdict text := run_and_compare('sea');
BEGIN
    RETURN verdict || (SELECT format(', after reading %s rows', rows_read) FROM last_run);
END $$;

-- A band grows, shrinks, is renamed, is doubled, goes and comes.
UPDATE bands SET high = 312 WHERE name = 'band 3';
SELECT verdict();
UPDATE bands SET low = 301 WHERE name = 'band 3';
SELECT verdict();
UPDATE bands SET name = 'four' WHERE name = 'band 4';
SELECT verdict();
INSERT INTO bands SELECT * FROM bands WHERE name = 'four';
SELECT verdict();
DELETE FROM bands WHERE name IN ('four', 'band 5');
SELECT verdict();
INSERT INTO bands VALUES ('top', 720, 730), ('nowhere', 5000, 6000), (NULL, 820, 830), ('no end', 920, NULL);
SELECT verdict();

-- A row for a value of a lower definition, and one for an entity.
INSERT INTO kinds VALUES ('band 6', 'quay');
SELECT verdict();
INSERT INTO classes VALUES (8, 'tug'), (99, 'barge');
SELECT verdict();

-- All three at once, with a late row.
UPDATE bands SET name = 'band 6' WHERE name = 'band 9';
UPDATE kinds SET kind = 'pier';
UPDATE classes SET mmsi = 10 WHERE mmsi = 8;
INSERT INTO ais VALUES (11, minute(1425), 601);
SELECT verdict();

-- Nothing bounds an atom that shares no variable with the formula beside it.
SELECT count(*) FROM phen_define('sea', 'state with_piers(V) := within(V, _) and kind(_, pier).');
CALL phen_run('sea');
UPDATE kinds SET kind = 'quay';
SELECT verdict();

-- A definition with no entity is repaired from the first row that the change touches.
SELECT phen_undefine('sea', 'with_piers');
SELECT count(*) FROM phen_define('sea', 'state used(B) := within(_, B).');
INSERT INTO ais VALUES (12, minute(1405), 4000);
CALL phen_run('sea');
INSERT INTO bands VALUES ('far', 3990, 4010);
SELECT verdict();

-- When changes were not followed, the old rows are not known, so everyone is repaired.
SELECT phen_alter('sea', follow_changes => false);
SELECT count(*) FROM phen_catalog.static_row;
DELETE FROM bands WHERE name = 'band 13';
SELECT phen_alter('sea', follow_changes => true);
SELECT verdict();
DELETE FROM bands WHERE name = 'far';
SELECT verdict();

SELECT phen_drop('sea');
SELECT count(*) FROM phen_catalog.static_row;

-- Without follow_changes an edit applies from the window on, to a vessel that has long been silent too.
CREATE TABLE licences AS SELECT generate_series(1, 2) AS mmsi;
CREATE TABLE sparse (mmsi, ts) AS VALUES (1, minute(1)), (2, minute(1)), (2, minute(95));
SELECT phen_create('sea', '1 minute', '10 minutes');
SELECT count(*) FROM phen_define('sea', $$
    input event heard(mmsi) from sparse at ts.
    input static licensed(mmsi) from licences.
    state lawful(V) := (heard(V) ~> heard(V)) and licensed(V).
$$);
CALL phen_run('sea', minute(20));
CALL phen_run('sea', minute(96));
CALL phen_run('sea', minute(100));
SELECT window_start AS edited_at FROM phen_streams WHERE stream = 'sea' \gset
DELETE FROM licences;
CALL phen_run('sea', minute(101));
SELECT v, end_time = :'edited_at' FROM sea.lawful ORDER BY v;
SELECT phen_drop('sea');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
