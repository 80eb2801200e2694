-- Working memory and history as the catalogue holds them: their bytes, and what happens when they are damaged.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE TABLE ais AS SELECT * FROM reports(0, 530);
CALL start_stream('sea');

-- Stored state is filed under these identities, so they must never change. They add to those of
-- test/unit/codec_test.cpp what only the server knows: the encodings of types, and the text of conditions.
SELECT p.name, to_hex(p.identity), ARRAY(SELECT to_hex(unnest(p.nodes)))
FROM phen_catalog.part p JOIN phen_catalog.stream s ON s.id = p.stream_id
WHERE s.name = 'sea' ORDER BY p.name;
SELECT division, key, entity FROM phen_catalog.working_memory
WHERE stream_id = (SELECT id FROM phen_catalog.stream WHERE name = 'sea') ORDER BY key;

-- One wrong bit stops the run, which changes nothing. A refresh from the start mends it.
UPDATE phen_catalog.working_memory SET state = set_byte(state, 9, get_byte(state, 9) # 1) WHERE entity = '2';
INSERT INTO ais SELECT * FROM reports(540, 650);
CALL phen_run('sea');
\echo :SQLSTATE
SELECT query_time = minute(530) FROM phen_streams WHERE stream = 'sea';
SELECT count(*) FROM phen_pending('sea');
CALL phen_refresh('sea', minute(300));
SELECT array_agg(id ORDER BY id) AS old_ids FROM sea.stopped \gset
CALL phen_refresh('sea');
SELECT array_agg(id ORDER BY id) = :'old_ids' FROM sea.stopped;
SELECT run_and_compare('sea');

-- Memory that is empty, or cut short.
UPDATE phen_catalog.working_memory SET state = substr(state, 1, 20 * (entity::int - 1)) WHERE entity IN ('1', '2');
CALL phen_run('sea');
CALL phen_refresh('sea');
SELECT run_and_compare('sea');

-- Only a repair reads the history.
UPDATE phen_catalog.history SET state = substr(state, 1, 3) WHERE entity = '3';
INSERT INTO ais SELECT * FROM reports(660, 690);
SELECT run_and_compare('sea');
INSERT INTO ais VALUES (3, minute(195), 0);
CALL phen_run('sea');
CALL phen_refresh('sea');
SELECT run_and_compare('sea');

-- After a purge, mending keeps what had ended. An interval that spans the purge starts at the oldest row left.
CREATE TABLE everything AS TABLE ais;
DELETE FROM ais WHERE ts < minute(240);
UPDATE phen_catalog.working_memory SET state = 'damaged' WHERE entity = '4';
CALL phen_refresh('sea');
SELECT run_and_compare('sea', 'everything');

SELECT phen_drop('sea');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
