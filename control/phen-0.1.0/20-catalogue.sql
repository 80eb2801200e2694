-- The catalogue. Only phen's own code writes it, and users read it through the views.

CREATE SCHEMA phen_catalog;
COMMENT ON SCHEMA phen_catalog IS 'What phen keeps for its streams.';
GRANT USAGE ON SCHEMA phen_catalog TO PUBLIC;

CREATE TABLE phen_catalog.stream (
    id           bigserial PRIMARY KEY,
    name         text NOT NULL UNIQUE,
    anchor       regclass NOT NULL,
    step         interval NOT NULL,
    window_size  interval NOT NULL,
    resolution   interval NOT NULL,
    since        timestamptz,
    query_time   timestamptz,
    window_start timestamptz,
    schemas      text NOT NULL DEFAULT '',
    written_sql  text[] NOT NULL DEFAULT '{}',
    resolved_sql text[] NOT NULL DEFAULT '{}',
    inexact_repairs bigint NOT NULL DEFAULT 0
);
COMMENT ON TABLE phen_catalog.stream IS 'Each stream''s settings and clock, and its conditions with their names resolved.';

CREATE TABLE phen_catalog.phenomenon (
    id            bigserial PRIMARY KEY,
    stream_id     bigint NOT NULL,
    name          text NOT NULL,
    kind          text NOT NULL,
    is_input      boolean NOT NULL,
    level         integer NOT NULL,
    depends_on    text[] NOT NULL,
    definition    text NOT NULL,
    relation      regclass,
    computed_as   bigint,
    oldest_seen   timestamptz,
    purged_before timestamptz,
    oldest_left   timestamptz,
    tracked_table regclass,
    tracked_by    text,
    unusable_rows bigint,
    oldest_after_strays timestamptz,
    files_checksum bigint NOT NULL DEFAULT 0,
    UNIQUE (stream_id, name)
);
COMMENT ON TABLE phen_catalog.phenomenon IS 'Each input and definition, as text, with its view or table.';

-- The spare room lets a step update its entities in place.
CREATE TABLE phen_catalog.working_memory (
    stream_id bigint,
    due       timestamptz,
    division  text COLLATE "C",
    key       bytea,
    entity    text COLLATE "C" NOT NULL,
    state     bytea NOT NULL,
    PRIMARY KEY (stream_id, division, key)
) WITH (fillfactor = 50, toast_tuple_target = 8160);
CREATE INDEX working_memory_due ON phen_catalog.working_memory (stream_id, division, due) WHERE due IS NOT NULL;
COMMENT ON TABLE phen_catalog.working_memory IS 'For each entity, what can still matter to later queries.';

CREATE TABLE phen_catalog.history (
    stream_id bigint,
    piece     bigserial,
    division  text COLLATE "C",
    key       bytea,
    entity    text COLLATE "C" NOT NULL,
    state     bytea NOT NULL,
    PRIMARY KEY (stream_id, division, key, piece)
);
-- The encoding is dense already, so compressing it would only cost time.
ALTER TABLE phen_catalog.working_memory ALTER state SET STORAGE external;
ALTER TABLE phen_catalog.history ALTER state SET STORAGE external;
COMMENT ON TABLE phen_catalog.history IS 'For each entity, the settled states that a repair starts from.';

CREATE TABLE phen_catalog.change_log (
    input_id           bigint,
    id                 bigserial,
    earliest           timestamptz NOT NULL,
    earliest_withdrawn timestamptz NOT NULL,
    earliest_moved     timestamptz NOT NULL,
    earliest_deleted   timestamptz NOT NULL,
    latest_deleted     timestamptz NOT NULL,
    late_rows          bigint NOT NULL,
    unusable_rows      bigint NOT NULL,
    entities           text[],
    entity_times       timestamptz[] NOT NULL,
    late_times         timestamptz[] NOT NULL,
    PRIMARY KEY (input_id, id)
) WITH (toast_tuple_target = 8160);
-- The feed would pay for compressing rows that last only until the next run.
ALTER TABLE phen_catalog.change_log
    ALTER entities SET STORAGE external, ALTER entity_times SET STORAGE external, ALTER late_times SET STORAGE external;
COMMENT ON TABLE phen_catalog.change_log IS 'What each transaction has written to an input since the last run.';

CREATE TABLE phen_catalog.known_partition (
    input_id  bigint,
    partition regclass,
    PRIMARY KEY (input_id, partition)
);
COMMENT ON TABLE phen_catalog.known_partition IS 'The partitions of each source that a run has already seen.';

CREATE TABLE phen_catalog.run (
    id           bigserial,
    stream_id    bigint,
    started_at   timestamptz NOT NULL,
    updated_at   timestamptz NOT NULL,
    is_finished  boolean NOT NULL,
    pid          integer NOT NULL,
    from_time    timestamptz,
    query_time   timestamptz,
    target_time  timestamptz,
    batches      bigint NOT NULL,
    rows_read    bigint NOT NULL,
    rows_skipped bigint NOT NULL,
    rows_late    bigint NOT NULL,
    rows_written bigint NOT NULL,
    PRIMARY KEY (stream_id, id)
);
COMMENT ON TABLE phen_catalog.run IS 'The last hundred runs of each stream that did something.';

CREATE TABLE phen_catalog.sharding (
    stream_id      bigint PRIMARY KEY REFERENCES phen_catalog.stream ON DELETE CASCADE,
    name_on_shards text NOT NULL,
    servers        text[] NOT NULL,
    leave_out      text[] NOT NULL
);
COMMENT ON TABLE phen_catalog.sharding IS 'The streams that run on other servers, with those in the order of their shards.';

CREATE FUNCTION phen_catalog.note_insert(input_id bigint, entity "any", start_time "any", end_time "any")
RETURNS boolean AS 'MODULE_PATHNAME', 'phen_note_insert' LANGUAGE c;
COMMENT ON FUNCTION phen_catalog.note_insert IS 'Notes a new input row, from a trigger''s WHEN clause.';

CREATE FUNCTION phen_catalog.note_update(input_id bigint, VARIADIC old_and_new "any")
RETURNS boolean AS 'MODULE_PATHNAME', 'phen_note_update' LANGUAGE c;
COMMENT ON FUNCTION phen_catalog.note_update IS 'Notes a changed input row, from a trigger''s WHEN clause.';

CREATE FUNCTION phen_catalog.note_delete(input_id bigint, entity "any", start_time "any", end_time "any",
                                         row_table oid, row_place tid)
RETURNS boolean AS 'MODULE_PATHNAME', 'phen_note_delete' LANGUAGE c;
COMMENT ON FUNCTION phen_catalog.note_delete IS 'Notes an input row that is deleted, or moved to another partition.';

CREATE FUNCTION phen_catalog.confirm_notes()
RETURNS trigger AS 'MODULE_PATHNAME', 'phen_confirm_notes' LANGUAGE c;
COMMENT ON FUNCTION phen_catalog.confirm_notes IS 'Confirms that this transaction has written to a source.';

-- Whatever the default privileges, or writes to a source would fail.
GRANT EXECUTE ON FUNCTION phen_catalog.note_insert, phen_catalog.note_update, phen_catalog.note_delete,
                          phen_catalog.confirm_notes TO PUBLIC;

CREATE FUNCTION phen_catalog.after_drop()
RETURNS event_trigger AS 'MODULE_PATHNAME', 'phen_after_drop' LANGUAGE c;
COMMENT ON FUNCTION phen_catalog.after_drop IS 'Forgets streams, views and tables that were dropped.';

CREATE FUNCTION phen_catalog.after_alter()
RETURNS event_trigger AS 'MODULE_PATHNAME', 'phen_after_alter' LANGUAGE c;
COMMENT ON FUNCTION phen_catalog.after_alter IS 'Follows renamed schemas and detached partitions.';

