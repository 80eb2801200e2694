-- Schedules, which the background workers follow.

-- A row notes the transaction and the cluster that wrote it. If they are not its own, it came from a dump.
CREATE TABLE phen_catalog.schedule (
    stream_id    bigint PRIMARY KEY,
    every        interval,
    clock        text NOT NULL,
    confirmed_in xid NOT NULL,
    confirmed_on bigint NOT NULL
);
COMMENT ON TABLE phen_catalog.schedule IS 'The streams that workers run. A null interval follows the step.';

CREATE FUNCTION phen_catalog.note_schedule()
RETURNS trigger AS 'MODULE_PATHNAME', 'phen_note_schedule' LANGUAGE c;
COMMENT ON FUNCTION phen_catalog.note_schedule IS 'Has the schedules read again when this transaction commits.';
REVOKE ALL ON FUNCTION phen_catalog.note_schedule FROM PUBLIC;

CREATE TRIGGER note_schedule AFTER INSERT OR UPDATE OR DELETE ON phen_catalog.schedule
FOR EACH ROW EXECUTE FUNCTION phen_catalog.note_schedule();
ALTER TABLE phen_catalog.schedule ENABLE ALWAYS TRIGGER note_schedule;
COMMENT ON TRIGGER note_schedule ON phen_catalog.schedule IS 'Tells the launcher of a change, or of a restore.';

CREATE TRIGGER note_step AFTER UPDATE OF step ON phen_catalog.stream
FOR EACH ROW EXECUTE FUNCTION phen_catalog.note_schedule();
COMMENT ON TRIGGER note_step ON phen_catalog.stream IS 'Tells the launcher of a new step, which a schedule may follow.';

-- pg_restore --disable-triggers keeps note_schedule from firing, and alters the table again when it is loaded.
CREATE FUNCTION phen_catalog.note_altered_schedule()
RETURNS event_trigger AS 'MODULE_PATHNAME', 'phen_note_altered_schedule' LANGUAGE c;
COMMENT ON FUNCTION phen_catalog.note_altered_schedule IS 'Has the schedules read again if their table was altered.';

CREATE EVENT TRIGGER phen_note_altered_schedule ON ddl_command_end WHEN TAG IN ('ALTER TABLE')
EXECUTE FUNCTION phen_catalog.note_altered_schedule();
COMMENT ON EVENT TRIGGER phen_note_altered_schedule IS 'Tells the launcher of a restore that fired no trigger.';

CREATE FUNCTION phen_catalog.schedule_status(stream_id bigint, OUT status text, OUT last_error text,
                                             OUT failures integer)
RETURNS SETOF record AS 'MODULE_PATHNAME', 'phen_schedule_status' LANGUAGE c STRICT ROWS 1;
COMMENT ON FUNCTION phen_catalog.schedule_status IS 'How a scheduled stream fares, if the caller may see it.';
GRANT EXECUTE ON FUNCTION phen_catalog.schedule_status TO PUBLIC; -- phen_streams needs it, whatever the defaults

CREATE FUNCTION phen_schedule(stream text, every interval DEFAULT NULL, clock text DEFAULT 'input')
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION phen_schedule IS 'Has a background worker run a stream, by default every step.';

CREATE FUNCTION phen_unschedule(stream text)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION phen_unschedule IS 'Stops the background runs of a stream.';

