-- A table that a changed head replaces keeps what users added to it, or a warning names the loss.
\i test/regress/helpers.sql
CREATE ROLE regress_keeper;
CREATE ROLE regress_reader;
CREATE ROLE regress_friend;
CREATE SCHEMA yard AUTHORIZATION regress_keeper;
DO $$ BEGIN EXECUTE format('GRANT CREATE ON DATABASE %I TO regress_keeper', current_database()); END $$;
SET search_path = yard, public;

CREATE FUNCTION pg_temp.additions(t regclass) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT line COLLATE "C" FROM (
        SELECT concat_ws(' ', pg_get_indexdef(indexrelid), CASE WHEN indisclustered THEN 'clustered' END,
                         obj_description(indexrelid, 'pg_class')) FROM pg_index WHERE indrelid = t
        UNION ALL SELECT concat_ws(' ', conname, pg_get_constraintdef(oid)) FROM pg_constraint WHERE conrelid = t AND contype <> 'n'
        UNION ALL SELECT concat_ws(' ', pg_get_triggerdef(oid), tgenabled, obj_description(oid, 'pg_trigger'))
                  FROM pg_trigger WHERE tgrelid = t AND NOT tgisinternal
        UNION ALL SELECT concat_ws(' ', 'rule', rulename, ev_enabled) FROM pg_rewrite WHERE ev_class = t
        UNION ALL SELECT concat_ws(' ', 'policy', polname, polpermissive, polcmd, polroles::regrole[], pg_get_expr(polqual, t))
                  FROM pg_policy WHERE polrelid = t
        UNION ALL SELECT concat_ws(' ', pg_get_statisticsobjdef(oid), stxstattarget) FROM pg_statistic_ext WHERE stxrelid = t
        UNION ALL SELECT concat_ws(' ', 'table', reloptions, relreplident, relrowsecurity, relforcerowsecurity,
                                   ARRAY(SELECT unnest(relacl)::text ORDER BY 1), obj_description(t, 'pg_class'))
                  FROM pg_class WHERE oid = t
        UNION ALL SELECT concat_ws(' ', 'column', attname, format_type(atttypid, atttypmod), attnotnull, nullif(attstattarget, -1),
                                   'n_distinct=2' = ANY (attoptions) OR NULL, attacl, pg_get_expr(adbin, t), col_description(t, attnum))
                  FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
                  WHERE attrelid = t AND attname IN ('door', 'room', 'note', 'minutes')
    ) lines (line) ORDER BY 1
$$;

SET ROLE regress_keeper;
CREATE TABLE swipes (door int, room text, badge int, t int);
INSERT INTO swipes VALUES (1, 'lab', 7, 10), (2, 'vault', 8, 20);
CREATE TABLE doors (id int PRIMARY KEY);
INSERT INTO doors VALUES (1), (2);
CREATE TABLE log (line text);
CREATE FUNCTION log_door() RETURNS trigger LANGUAGE plpgsql
AS $$ BEGIN INSERT INTO yard.log VALUES ('door ' || NEW.door); RETURN NULL; END $$;
CREATE FUNCTION log_room() RETURNS trigger LANGUAGE plpgsql
AS $$ BEGIN INSERT INTO yard.log VALUES ('room ' || NEW.room); RETURN NULL; END $$;
SELECT phen_create('site');
CALL pg_temp.define('site', 'input event swipe(door, room, badge) from swipes at t.
                             event entered(Door, Room) := swipe(Door, Room, _).');
GRANT USAGE ON SCHEMA site TO regress_reader;

-- With nothing added there is nothing to say.
CALL pg_temp.define('site', 'event entered(Room, Door) := swipe(Door, Room, _).');
SELECT pg_temp.additions('site.entered');

ALTER TABLE site.entered
    ADD note varchar(9) NOT NULL DEFAULT 'unseen', ADD minutes float8 GENERATED ALWAYS AS (duration_seconds / 60) STORED,
    ADD CONSTRAINT known_door FOREIGN KEY (door) REFERENCES doors, ADD CONSTRAINT "it's named" CHECK (room <> ''),
    ADD CONSTRAINT once UNIQUE (door, start_time), ALTER door SET STATISTICS 7, SET (fillfactor = 70),
    ALTER door SET (n_distinct = 2), REPLICA IDENTITY FULL, ENABLE ROW LEVEL SECURITY;
CREATE INDEX by_room ON site.entered (lower(room)) WHERE door > 0;
CREATE INDEX by_time ON site.entered (start_time);
ALTER TABLE site.entered CLUSTER ON by_time;
CREATE STATISTICS together ON door, room FROM site.entered;
ALTER STATISTICS together SET STATISTICS 9;
CREATE TRIGGER log_door AFTER INSERT ON site.entered FOR EACH ROW EXECUTE FUNCTION log_door();
CREATE TRIGGER log_room AFTER INSERT ON site.entered FOR EACH ROW EXECUTE FUNCTION log_room();
ALTER TABLE site.entered ENABLE ALWAYS TRIGGER log_door;
CREATE RULE tell AS ON DELETE TO site.entered DO ALSO NOTIFY gone;
ALTER TABLE site.entered DISABLE RULE tell;
CREATE POLICY everything ON site.entered FOR SELECT USING (true);
CREATE POLICY no_vault ON site.entered AS RESTRICTIVE TO regress_reader USING (room <> 'vault');
GRANT SELECT ON site.entered TO regress_reader WITH GRANT OPTION;
GRANT UPDATE (note, room) ON site.entered TO regress_reader;
REVOKE TRUNCATE ON site.entered FROM regress_keeper;
COMMENT ON TABLE site.entered IS 'Who''s in; DROP TABLE log';
COMMENT ON COLUMN site.entered.room IS 'As on the plan.';
COMMENT ON INDEX site.by_room IS 'For the guards.';
COMMENT ON TRIGGER log_door ON site.entered IS 'For the audit.';
ALTER DEFAULT PRIVILEGES IN SCHEMA site GRANT SELECT ON TABLES TO regress_friend;
CREATE TABLE had AS SELECT pg_temp.additions('site.entered') AS line;

-- One more column: all is kept, even from a table that was renamed, and default privileges add nothing.
ALTER TABLE site.entered RENAME TO came_in;
CALL pg_temp.define('site', 'event entered(Room, Door, Badge) := swipe(Door, Room, Badge).');
SELECT count(*), array_agg(line) = ARRAY(SELECT pg_temp.additions('site.entered')) FROM had;
CALL phen_run('site');
SELECT * FROM log ORDER BY 1;
SET ROLE regress_reader;
SELECT room, door, badge, note FROM site.entered;
GRANT SELECT ON site.entered TO regress_friend;

-- What needs the column that goes, or the rights of another role, is named. No row is shown that was hidden.
RESET ROLE;
CREATE FUNCTION private() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
REVOKE ALL ON FUNCTION private FROM PUBLIC;
CREATE TRIGGER private AFTER INSERT ON site.entered EXECUTE FUNCTION private();
SET client_min_messages = error;
CREATE PUBLICATION entries FOR TABLE site.entered (id, door) WHERE (door > 1) WITH (publish = insert);
RESET client_min_messages;
CALL pg_temp.define('site', 'event entered(Door, Badge) := swipe(Door, _, Badge).');
SELECT pg_temp.additions('site.entered');
CALL phen_run('site');
SELECT count(*) FROM site.entered;
SET ROLE regress_reader;
SELECT count(*) FROM site.entered;
RESET ROLE;

-- A parent, a replica identity that is an index, and an option of the TOAST table.
SET ROLE regress_keeper;
CALL pg_temp.define('site', 'event visited(Room) := swipe(_, Room, _).');
CREATE TABLE everything (start_time timestamptz);
CREATE UNIQUE INDEX by_id ON site.visited (id, start_time);
ALTER TABLE site.visited INHERIT everything, REPLICA IDENTITY USING INDEX by_id, SET (toast.autovacuum_enabled = off);
CALL pg_temp.define('site', 'event visited(Room, Door) := swipe(Door, Room, _).');
SELECT inhparent::regclass, indexrelid::regclass, toast.reloptions
FROM pg_class t JOIN pg_inherits ON inhrelid = t.oid JOIN pg_index ON indrelid = t.oid AND indisreplident
JOIN pg_class toast ON toast.oid = t.reltoastrelid WHERE t.oid = 'site.visited'::regclass;
RESET ROLE;

-- A rule does not pass from one owner's rights to another's, and forced row security stays forced.
CALL pg_temp.define('site', 'event used(Door) := swipe(Door, _, _).');
ALTER TABLE site.used ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY, SET UNLOGGED;
ALTER TABLE site.used ADD n serial;
ALTER TABLE site.used OWNER TO regress_friend;
CREATE RULE wipe AS ON INSERT TO site.used DO ALSO DELETE FROM log;
CALL pg_temp.define('site', 'event used(Badge) := swipe(_, _, Badge).');
SELECT relowner::regrole, relrowsecurity, relforcerowsecurity, relpersistence, relhasrules
FROM pg_class WHERE oid = 'site.used'::regclass;

SELECT phen_drop('site');
DROP PUBLICATION entries;
SET client_min_messages = warning;
DROP SCHEMA yard CASCADE;
DROP OWNED BY regress_keeper, regress_reader, regress_friend;
DROP ROLE regress_keeper, regress_reader, regress_friend;
