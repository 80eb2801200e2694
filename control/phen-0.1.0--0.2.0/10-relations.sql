-- References to users' relations. A dump may leave any of those out, and one regclass that names a missing relation
-- would fail the COPY of its whole table.

CREATE TYPE phen_catalog.relation_ref;

CREATE FUNCTION phen_catalog.relation_ref_in(cstring)
RETURNS phen_catalog.relation_ref AS 'MODULE_PATHNAME', 'phen_relation_ref_in' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_catalog.relation_ref_in IS 'Reads a relation''s name, and gives 0 if there is no such relation.';

CREATE FUNCTION phen_catalog.relation_ref_out(phen_catalog.relation_ref)
RETURNS cstring AS 'regclassout' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_catalog.relation_ref_out IS 'Prints as regclass does.';

CREATE FUNCTION phen_catalog.relation_ref_recv(internal)
RETURNS phen_catalog.relation_ref AS 'regclassrecv' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_catalog.relation_ref_recv IS 'Reads the binary form of regclass.';

CREATE FUNCTION phen_catalog.relation_ref_send(phen_catalog.relation_ref)
RETURNS bytea AS 'regclasssend' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_catalog.relation_ref_send IS 'Writes the binary form of regclass.';

CREATE TYPE phen_catalog.relation_ref (
    INPUT = phen_catalog.relation_ref_in, OUTPUT = phen_catalog.relation_ref_out,
    RECEIVE = phen_catalog.relation_ref_recv, SEND = phen_catalog.relation_ref_send,
    LIKE = pg_catalog.regclass, CATEGORY = 'N');
COMMENT ON TYPE phen_catalog.relation_ref IS 'A regclass that is 0, shown as -, if its relation was left out of a dump.';

CREATE CAST (phen_catalog.relation_ref AS oid) WITHOUT FUNCTION AS IMPLICIT;
COMMENT ON CAST (phen_catalog.relation_ref AS oid) IS 'Lends relation_ref the operators of oid.';
CREATE CAST (phen_catalog.relation_ref AS regclass) WITHOUT FUNCTION AS IMPLICIT;
COMMENT ON CAST (phen_catalog.relation_ref AS regclass) IS 'Lets a relation_ref stand for a regclass.';
CREATE CAST (oid AS phen_catalog.relation_ref) WITHOUT FUNCTION AS ASSIGNMENT;
COMMENT ON CAST (oid AS phen_catalog.relation_ref) IS 'Stores an oid as a relation_ref.';
CREATE CAST (regclass AS phen_catalog.relation_ref) WITHOUT FUNCTION AS ASSIGNMENT;
COMMENT ON CAST (regclass AS phen_catalog.relation_ref) IS 'Stores a regclass as a relation_ref.';

-- No view may read a column whose type changes. Users' objects and grants hang on the public views, so these are not
-- dropped, but select nothing until 50-views.sql.
DO $$
DECLARE
    public_view regclass;
BEGIN
    FOREACH public_view IN ARRAY '{phen_streams, phen_phenomena, phen_runs, phen_shards}'::regclass[] LOOP
        EXECUTE pg_catalog.format('CREATE OR REPLACE VIEW %s AS SELECT %s WHERE false', public_view, (
            SELECT pg_catalog.string_agg(pg_catalog.format('NULL::%s AS %I', atttypid::regtype, attname), ', ' ORDER BY attnum)
            FROM pg_catalog.pg_attribute WHERE attrelid = public_view::oid));
    END LOOP;
END
$$;
DROP VIEW phen_catalog.visible_stream, phen_catalog.untracked_input;

ALTER TABLE phen_catalog.stream ALTER anchor TYPE phen_catalog.relation_ref;
ALTER TABLE phen_catalog.phenomenon
    ALTER relation TYPE phen_catalog.relation_ref, ALTER tracked_table TYPE phen_catalog.relation_ref;

-- Several partitions of one source may be missing, so they cannot be the key.
ALTER TABLE phen_catalog.known_partition DROP CONSTRAINT known_partition_pkey;
ALTER TABLE phen_catalog.known_partition
    ALTER partition TYPE phen_catalog.relation_ref, ADD id bigserial, ADD PRIMARY KEY (input_id, id);
CREATE UNIQUE INDEX known_partition_once ON phen_catalog.known_partition (input_id, partition)
WHERE partition::oid <> 0::oid;
COMMENT ON INDEX phen_catalog.known_partition_once IS 'A partition that exists is known once.';
COMMENT ON SEQUENCE phen_catalog.known_partition_id_seq IS 'Numbers known partitions.';
