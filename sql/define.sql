-- phen_define, phen_undefine, and detection tables.
\i test/regress/helpers.sql
CREATE TABLE doors (door varchar(8), badge smallint, ts int, open boolean);
INSERT INTO doors VALUES ('a', 7, 10, true), ('a', 7, 20, false), ('b', 8, 30, true);
SELECT phen_create('hall');

-- Statements come in any order.
\set text 'event shut(DoorID) := end(open(DoorID)). hidden event swing(D, O) := door(D, _, O).'
\set text :text ' state open(DoorID) := swing(DoorID, true) ~> swing(DoorID, false).'
\set text :text ' input event door(door, badge, open) from doors at ts.'
SELECT * FROM phen_define('hall', :'text');
SELECT name, kind, level, depends_on, definition FROM phen_phenomena WHERE stream = 'hall' ORDER BY level;
SELECT to_regclass('hall.swing');
SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute
WHERE attrelid = 'hall.open'::regclass AND attnum > 0 ORDER BY attnum;

CALL phen_run('hall');
SELECT * FROM hall.open ORDER BY start_time;
SELECT * FROM hall.shut;

-- Closing keeps id and detected_at, and other rows are not written.
CREATE TEMP TABLE earlier AS SELECT id, xmin::text AS version FROM hall.open;
CREATE TEMP VIEW changes AS
SELECT door_id, duration_seconds, pg_temp.seconds(detected_at),
       CASE WHEN e.id IS NULL THEN 'new' WHEN o.xmin::text = e.version THEN 'untouched' ELSE 'updated' END
FROM hall.open o LEFT JOIN earlier e USING (id) ORDER BY start_time;
INSERT INTO doors VALUES ('b', 8, 45, false), ('c', 9, 50, true);
CALL phen_run('hall');
TABLE changes;

-- The same text changes nothing.
TRUNCATE earlier;
INSERT INTO earlier SELECT id, xmin FROM hall.open;
SELECT count(*) FROM phen_define('hall', :'text');
CALL phen_run('hall');
TABLE changes;

-- A new formula keeps the table, with its grants and views. What depends on it follows.
GRANT SELECT ON hall.open TO PUBLIC;
SELECT * FROM phen_define('hall', $$
    state open(DoorID) := swing(DoorID, true) and DoorID <> b ~> swing(DoorID, false).$$);
CALL phen_run('hall');
TABLE changes;
SELECT pg_temp.detections('hall', 'shut');
SELECT has_table_privilege('public', 'hall.open', 'SELECT');

-- New columns need a new table, which a user's view prevents.
SELECT pg_temp.refusal('hall', 'state open(Door) := swing(Door, true) ~> swing(Door, false).');
SELECT pg_temp.refusal('hall', 'hidden state open(D) := swing(D, true) ~> swing(D, false).');
CALL pg_temp.define('hall', 'event shut(Door, Badge) := end(open(Door)) and door(Door, Badge, _).');
CALL phen_run('hall');
SELECT door, badge FROM hall.shut;

-- All or nothing, also when the fault shows in a definition that was not given.
SELECT pg_temp.refusal('hall', 'event fine(D) := door(D, _, _). event bad(D) := door(D).');
SELECT pg_temp.refusal('hall', 'event fine(D) := door(D, _, _). input event door(door) from doors at ts.');
SELECT to_regclass('hall.fine'), array_agg(name ORDER BY level) FROM phen_phenomena WHERE stream = 'hall';
SELECT count(*) FROM phen_define('hall', '% nothing but a comment');

-- A hidden definition can be shown, and hidden again.
CALL pg_temp.define('hall', 'event swing(D, O) := door(D, _, O).');
CALL phen_run('hall');
SELECT count(*) FROM hall.swing;
CALL pg_temp.define('hall', 'hidden event swing(D, O) := door(D, _, O).');
SELECT to_regclass('hall.swing');

-- A run notifies of each table that it changes, and of no other.
LISTEN phen;
\o |sed 's/ received from.*//'
INSERT INTO doors VALUES ('c', 9, 60, false), ('d', 9, 60, true);
CALL phen_run('hall');
CALL phen_run('hall', to_timestamp(70));
UPDATE doors SET open = false WHERE door = 'd';
CALL phen_run('hall');
\o
UNLISTEN phen;

SELECT phen_undefine('hall', 'opem');
\echo :SQLSTATE
SELECT phen_undefine('hall', 'swing');
\echo :SQLSTATE
SELECT phen_undefine('hall', 'shut');
SELECT phen_undefine('hall', 'open');
SELECT phen_undefine('hall', 'door', cascade => true);
SELECT (SELECT count(*) FROM phen_phenomena WHERE stream = 'hall'), to_regclass('hall.open'),
       (SELECT count(*) FROM pg_trigger WHERE tgrelid = 'doors'::regclass);

-- Definitions that have lost a function stop runs, but not each other's removal.
CREATE FUNCTION staff(smallint) RETURNS boolean IMMUTABLE RETURN $1 < 8;
CALL pg_temp.define('hall', $$
    input event door(door, badge) from doors at ts.
    event by_staff(D) := door(D, B) and staff(B).
    event by_guest(D) := door(D, B) and not staff(B).
    event by_nine(D) := door(D, B) and staff(B - 2::smallint) and B = 9.$$);
ALTER FUNCTION staff RENAME TO employee;
SELECT pg_temp.failure($$CALL phen_run('hall')$$);
SELECT phen_undefine('hall', 'by_guest'), phen_undefine('hall', 'by_nine');
CALL pg_temp.define('hall', 'event by_staff(D) := door(D, B) and employee(B).');
CALL phen_run('hall');
SELECT pg_temp.detections('hall');

-- A source's column can change its type once the input's view is out of the way.
BEGIN;
DROP VIEW hall._door_input;
ALTER TABLE doors ALTER door TYPE text;
CALL pg_temp.define('hall', 'input event door(door, badge) from doors at ts.');
COMMIT;
CALL phen_run('hall');
SELECT door_type, count(*) FROM hall.by_staff, pg_typeof(d) door_type GROUP BY 1;

SELECT phen_drop('hall');
DROP TABLE doors;
DROP FUNCTION employee;
