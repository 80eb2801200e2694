-- Shards. A coordinator also needs postgres_fdw and dblink, which are looked for only when a stream is sharded.

CREATE FUNCTION phen_shard(stream text, servers text[] DEFAULT NULL, leave_out text[] DEFAULT NULL)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION phen_shard IS 'Spreads a stream over foreign servers, or brings them and their static inputs up to date.';

CREATE FUNCTION phen_shard_execute(stream text, command text)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION phen_shard_execute IS 'Runs SQL on every shard of a stream, and commits if all succeed.';

CREATE FUNCTION phen_catalog.gather_view(stream text, view text)
RETURNS text AS 'MODULE_PATHNAME', 'phen_gather_view' LANGUAGE c;
COMMENT ON FUNCTION phen_catalog.gather_view IS 'Gives a query of a view''s rows on all shards, through foreign tables that it makes.';

CREATE FUNCTION phen_catalog.shard_status(stream text, OUT shard integer, OUT server text, OUT query_time timestamptz,
                                          OUT status text, OUT last_error text, OUT every interval, OUT clock text)
RETURNS SETOF record AS 'MODULE_PATHNAME', 'phen_shard_status' LANGUAGE c STABLE ROWS 10;
COMMENT ON FUNCTION phen_catalog.shard_status IS 'Asks each shard of a stream how it fares.';
GRANT EXECUTE ON FUNCTION phen_catalog.shard_status TO PUBLIC; -- phen_shards needs it, whatever the defaults

CREATE VIEW phen_shards AS
SELECT s.name AS stream, r.shard, r.server, r.query_time, pg_catalog.now() - r.query_time AS lag,
       r.status, r.last_error, r.every, r.clock
FROM phen_catalog.visible_stream s, phen_catalog.shard_status(s.name) r;
COMMENT ON VIEW phen_shards IS 'Each shard''s clock and health.';

CREATE VIEW phen_sharded_streams AS
SELECT stream, pg_catalog.count(*)::integer AS shards,
       CASE WHEN pg_catalog.every(query_time IS NOT NULL) THEN pg_catalog.min(query_time) END AS query_time,
       CASE WHEN pg_catalog.every(query_time IS NOT NULL) THEN pg_catalog.max(lag) END AS lag,
       (pg_catalog.array_agg(status ORDER BY pg_catalog.array_position('{new,idle,running,scheduled}', status) NULLS FIRST,
                                             status <> 'unavailable', shard))[1] AS status,
       (pg_catalog.array_agg(last_error ORDER BY shard) FILTER (WHERE last_error IS NOT NULL))[1] AS last_error
FROM phen_shards GROUP BY stream;
COMMENT ON VIEW phen_sharded_streams IS 'For each sharded stream, the slowest clock and the worst status of its shards.';

GRANT SELECT ON phen_shards, phen_sharded_streams TO PUBLIC;
