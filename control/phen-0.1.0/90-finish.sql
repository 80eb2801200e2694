-- Everything in the catalogue is users' data, so pg_dump must take it. Default privileges must not open it.
DO $$
DECLARE
    relation regclass;
    grantee text;
BEGIN
    FOR relation IN
        SELECT oid FROM pg_catalog.pg_class
        WHERE relnamespace = 'phen_catalog'::regnamespace AND relkind IN ('r', 'S', 'v') ORDER BY oid
    LOOP
        FOR grantee IN
            SELECT DISTINCT CASE WHEN a.grantee = 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
            FROM pg_catalog.pg_class c, pg_catalog.aclexplode(c.relacl) a
            WHERE c.oid = relation AND a.grantee <> c.relowner
        LOOP
            EXECUTE pg_catalog.format('REVOKE ALL ON %s FROM %s', relation, grantee);
        END LOOP;
        PERFORM pg_catalog.pg_extension_config_dump(relation, '')
        FROM pg_catalog.pg_class WHERE oid = relation AND relkind <> 'v';
    END LOOP;
END
$$;

COMMENT ON SEQUENCE phen_catalog.stream_id_seq IS 'Numbers streams.';
COMMENT ON SEQUENCE phen_catalog.phenomenon_id_seq IS 'Numbers inputs and definitions.';
COMMENT ON SEQUENCE phen_catalog.history_piece_seq IS 'Numbers pieces of history.';
COMMENT ON SEQUENCE phen_catalog.change_log_id_seq IS 'Numbers entries of the change log.';
COMMENT ON SEQUENCE phen_catalog.run_id_seq IS 'Numbers runs.';

-- Last, so that this script does not fire them.
CREATE EVENT TRIGGER phen_after_drop ON sql_drop EXECUTE FUNCTION phen_catalog.after_drop();
COMMENT ON EVENT TRIGGER phen_after_drop IS 'Forgets streams, views and tables that were dropped.';
CREATE EVENT TRIGGER phen_after_alter ON ddl_command_end
WHEN TAG IN ('ALTER SCHEMA', 'ALTER SEQUENCE', 'ALTER TABLE', 'ALTER VIEW', 'ALTER FOREIGN TABLE', 'ALTER EXTENSION')
EXECUTE FUNCTION phen_catalog.after_alter();
COMMENT ON EVENT TRIGGER phen_after_alter IS 'Follows renamed schemas and detached partitions.';
ALTER EVENT TRIGGER phen_after_drop ENABLE ALWAYS;
ALTER EVENT TRIGGER phen_after_alter ENABLE ALWAYS;
