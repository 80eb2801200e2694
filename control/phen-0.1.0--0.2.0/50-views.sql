-- Each view shows the streams whose schemas the reader may use. The public ones are only ever replaced, with new columns
-- at the end, so that they keep users' grants and dependent objects.

CREATE VIEW phen_catalog.visible_stream WITH (security_barrier) AS
SELECT s.*, n.nspowner::regrole AS owner
FROM phen_catalog.stream s
JOIN pg_catalog.pg_class c ON c.oid = s.anchor
JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
WHERE pg_catalog.has_schema_privilege(n.oid, 'USAGE');
COMMENT ON VIEW phen_catalog.visible_stream IS 'The streams that the current role may see.';

CREATE VIEW phen_catalog.untracked_input AS
SELECT p.stream_id, p.name
FROM phen_catalog.phenomenon p
WHERE p.is_input AND p.kind IN ('event', 'state', 'dynamic')
  AND p.stream_id NOT IN (SELECT stream_id FROM phen_catalog.sharding) -- shards track their own rows
  AND EXISTS (
      WITH RECURSIVE part (id) AS (
          SELECT p.tracked_table::oid
          UNION ALL SELECT inhrelid FROM pg_catalog.pg_inherits JOIN part ON inhparent = part.id)
      SELECT FROM part
      WHERE 2 > (SELECT pg_catalog.count(*) FROM pg_catalog.pg_trigger t
                 JOIN pg_catalog.pg_class c ON c.oid = t.tgrelid AND c.relkind <> 'f'
                 WHERE t.tgrelid = part.id
                   -- A subscription fires only those that are enabled always.
                   AND (t.tgenabled = 'A' OR t.tgenabled = 'O' AND NOT EXISTS (
                        SELECT FROM pg_catalog.pg_subscription_rel WHERE srrelid IN (part.id, p.tracked_table)))
                   AND t.tgname IN ('phen_' || p.id::text || '_insert', 'phen_' || p.id::text || '_update')));
COMMENT ON VIEW phen_catalog.untracked_input IS 'Inputs whose late changes no trigger sees.';

CREATE OR REPLACE VIEW phen_streams WITH (security_barrier) AS
SELECT s.name AS stream, s.owner::text AS owner, s.step, s.window_size, s.resolution, s.since,
       s.query_time, s.window_start, pg_catalog.now() - s.query_time AS lag,
       coalesce(w.status, CASE WHEN h.stream_id IS NOT NULL THEN 'sharded'
                               WHEN s.query_time IS NULL THEN 'new' ELSE 'idle' END) ||
           CASE WHEN untracked.names = '{}' THEN ''
                ELSE '; late changes to untracked inputs (' || pg_catalog.array_to_string(untracked.names, ', ') ||
                     ') need phen_refresh' END ||
           CASE WHEN inputs.stale = '{}' THEN ''
                ELSE '; stale inputs (' || pg_catalog.array_to_string(inputs.stale, ', ') ||
                     ') need phen_refresh' END ||
           CASE WHEN inputs.suspended = '{}' THEN ''
                ELSE '; suspended (' || pg_catalog.array_to_string(inputs.suspended, ', ') || ')' END AS status,
       coalesce(w.last_error, inputs.error) AS last_error, untracked.names AS untracked_inputs,
       (SELECT coalesce(pg_catalog.sum(pg_catalog.length(m.state)), 0)
        FROM phen_catalog.working_memory m WHERE m.stream_id = s.id) AS working_memory_bytes,
       CASE WHEN j.stream_id IS NOT NULL THEN coalesce(j.every, s.step) END AS every, j.clock, w.failures,
       s.inexact_repairs, inputs.horizon, s.keep, s.follow_changes, s.on_error, inputs.stale AS stale_inputs,
       inputs.suspended
FROM phen_catalog.visible_stream s
LEFT JOIN phen_catalog.sharding h ON h.stream_id = s.id
LEFT JOIN phen_catalog.schedule j ON j.stream_id = s.id
LEFT JOIN LATERAL phen_catalog.schedule_status(j.stream_id) w ON true
CROSS JOIN LATERAL (
    SELECT ARRAY(SELECT u.name FROM phen_catalog.untracked_input u WHERE u.stream_id = s.id ORDER BY 1)
) untracked (names)
CROSS JOIN LATERAL (
    SELECT pg_catalog.max(CASE WHEN s.format = 1 THEN p.purged_before ELSE p.horizon END),
           coalesce(pg_catalog.array_agg(p.name ORDER BY p.name) FILTER (WHERE p.stale_from IS NOT NULL), '{}'),
           coalesce(pg_catalog.array_agg(p.name ORDER BY p.name) FILTER (WHERE p.suspended_for <> '' AND NOT p.is_input), '{}'),
           pg_catalog.min(nullif(p.suspended_for, ''))
    FROM phen_catalog.phenomenon p WHERE p.stream_id = s.id
) inputs (horizon, stale, suspended, error);
COMMENT ON VIEW phen_streams IS 'Each stream''s settings, clock and health.';

CREATE OR REPLACE VIEW phen_phenomena WITH (security_barrier) AS
SELECT s.name AS stream, p.name, p.kind, p.level, p.depends_on, p.definition, p.is_input
FROM phen_catalog.visible_stream s
JOIN phen_catalog.phenomenon p ON p.stream_id = s.id;
COMMENT ON VIEW phen_phenomena IS 'Each stream''s inputs and definitions.';

CREATE OR REPLACE VIEW phen_runs WITH (security_barrier) AS
SELECT s.name AS stream, r.id AS run_id,
       CASE WHEN r.is_finished THEN 'finished'
            WHEN EXISTS (SELECT FROM pg_catalog.pg_locks l
                         WHERE l.pid = r.pid AND l.relation = s.anchor AND l.mode = 'ShareUpdateExclusiveLock')
                 AND NOT EXISTS (SELECT FROM phen_catalog.run later
                                 WHERE later.stream_id = s.id AND later.id > r.id AND later.pid = r.pid)
            THEN 'running'
            ELSE 'interrupted' END AS status,
       r.started_at, CASE WHEN r.is_finished THEN r.updated_at END AS finished_at,
       r.updated_at - r.started_at AS duration,
       r.from_time, r.query_time, r.target_time,
       r.batches, r.rows_read, r.rows_skipped, r.rows_late, r.rows_written, r.repair, r.repaired_until
FROM phen_catalog.visible_stream s
JOIN phen_catalog.run r ON r.stream_id = s.id;
COMMENT ON VIEW phen_runs IS 'The run under way, as of its last batch, and recent runs.';

CREATE FUNCTION phen_catalog.kept_bytes(stream text, OUT name text, OUT bytes bigint)
RETURNS SETOF record AS 'MODULE_PATHNAME', 'phen_kept_bytes' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION phen_catalog.kept_bytes IS 'Each definition''s share of a stream''s working memory.';
GRANT EXECUTE ON FUNCTION phen_catalog.kept_bytes TO PUBLIC; -- phen_costs needs it, whatever the defaults

CREATE VIEW phen_costs WITH (security_barrier) AS
SELECT s.name AS stream, c.*
FROM phen_catalog.visible_stream s, LATERAL (
    SELECT p.name, p.is_input, coalesce(spent.milliseconds, 0) * interval '1 millisecond' AS time,
           CASE WHEN NOT p.is_input THEN coalesce(spent.rows_in, 0) END AS rows_in,
           CASE WHEN NOT p.is_input THEN coalesce(spent.rows_out, 0) END AS rows_out,
           CASE WHEN NOT p.is_input THEN coalesce(kept.bytes, 0) END AS bytes_kept
    FROM phen_catalog.phenomenon p
    LEFT JOIN (SELECT n.costs[i], pg_catalog.sum(n.costs[i + 1])::bigint, pg_catalog.sum(n.costs[i + 2])::bigint,
                      pg_catalog.sum(n.costs[i + 3])::bigint
               -- The copy is decompressed once, where the column would be for each subscript.
               FROM (SELECT costs[:] FROM phen_catalog.run WHERE stream_id = s.id OFFSET 0) n,
                    pg_catalog.generate_series(1, pg_catalog.cardinality(n.costs), 4) i
               GROUP BY 1) spent (id, milliseconds, rows_in, rows_out) ON spent.id = p.id
    LEFT JOIN phen_catalog.kept_bytes(s.name) kept ON kept.name = p.name
    WHERE p.stream_id = s.id) c;
COMMENT ON VIEW phen_costs IS 'What each input and definition cost in the runs of phen_runs, and what it keeps now.';
GRANT SELECT ON phen_costs TO PUBLIC;

CREATE OR REPLACE VIEW phen_shards AS
SELECT s.name AS stream, r.shard, r.server, r.query_time, pg_catalog.now() - r.query_time AS lag,
       r.status, r.last_error, r.every, r.clock
FROM phen_catalog.visible_stream s, phen_catalog.shard_status(s.name) r;
COMMENT ON VIEW phen_shards IS 'Each shard''s clock and health.';

-- A view or a policy may show the stream's owner other rows than it shows the reader.
CREATE VIEW phen_catalog.selectable_input AS
SELECT p.id
FROM phen_catalog.visible_stream s
JOIN phen_catalog.phenomenon p ON p.stream_id = s.id AND p.is_input
WHERE (SELECT pg_catalog.bool_and(
                  CASE d.refobjsubid WHEN 0 THEN pg_catalog.has_any_column_privilege(c.oid, 'SELECT')
                       ELSE pg_catalog.has_column_privilege(c.oid, d.refobjsubid::smallint, 'SELECT') END
                  AND pg_catalog.has_schema_privilege(c.relnamespace, 'USAGE')
                  AND (c.relkind IN ('r', 'p', 'm') AND NOT pg_catalog.row_security_active(c.oid)
                       OR pg_catalog.pg_has_role(s.owner, 'USAGE')))
       FROM pg_catalog.pg_rewrite r
       JOIN pg_catalog.pg_depend d ON d.classid = 'pg_catalog.pg_rewrite'::regclass AND d.objid = r.oid
                                  AND d.refclassid = 'pg_catalog.pg_class'::regclass AND d.refobjid <> r.ev_class
       JOIN pg_catalog.pg_class c ON c.oid = d.refobjid
       WHERE r.ev_class = p.relation::oid);
COMMENT ON VIEW phen_catalog.selectable_input IS 'The inputs of which the current role may select all that their streams read.';

CREATE VIEW phen_rejects WITH (security_barrier) AS
SELECT s.name AS stream, r.input, r.time, r.row_values AS values, r.definition, r.error, r.rejected_at
FROM phen_catalog.visible_stream s
JOIN phen_catalog.reject r ON r.stream_id = s.id
WHERE r.inputs <@ ARRAY(SELECT id FROM phen_catalog.selectable_input);
COMMENT ON VIEW phen_rejects IS 'The latest rows on which a condition failed, and that runs skipped.';
GRANT SELECT ON phen_rejects TO PUBLIC;
