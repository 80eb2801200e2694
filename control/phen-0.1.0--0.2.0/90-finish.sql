
-- What this update added to the catalogue is users' data too, so pg_dump must take it. Default privileges must not
-- open it, and it belongs to the catalogue's owner, whoever runs the update.
DO $$
DECLARE
    added record;
    grantee text;
BEGIN
    FOR added IN
        SELECT c.oid::regclass AS relation, c.relkind, n.nspowner::regrole AS keeper
        FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
        WHERE n.nspname = 'phen_catalog' AND c.relkind IN ('r', 'S', 'v')
          AND c.oid NOT IN (SELECT pg_catalog.unnest(extconfig) FROM pg_catalog.pg_extension WHERE extname = 'phen')
        ORDER BY c.relkind = 'S', c.oid -- a table's sequence changes owner only with the table
    LOOP
        EXECUTE pg_catalog.format('ALTER TABLE %s OWNER TO %s', added.relation, added.keeper);
        FOR grantee IN
            SELECT DISTINCT CASE WHEN a.grantee = 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
            FROM pg_catalog.pg_class c, pg_catalog.aclexplode(c.relacl) a
            WHERE c.oid = added.relation::oid AND a.grantee <> c.relowner
        LOOP
            EXECUTE pg_catalog.format('REVOKE ALL ON %s FROM %s', added.relation, grantee);
        END LOOP;
        IF added.relkind <> 'v' THEN
            PERFORM pg_catalog.pg_extension_config_dump(added.relation, '');
        END IF;
    END LOOP;
END
$$;
