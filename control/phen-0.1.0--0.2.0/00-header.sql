\echo Use "ALTER EXTENSION phen UPDATE TO '0.2.0'" to load this file. \quit

-- A function that gains arguments must be made anew, since two with defaults would be ambiguous.
CREATE PROCEDURE phen_catalog.supersede(old regprocedure, new regprocedure)
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    privilege record;
BEGIN
    FOR privilege IN
        SELECT p.oid = old AS is_wanted, a.is_grantable,
               CASE WHEN a.grantee = 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END AS grantee
        FROM pg_proc p, aclexplode(coalesce(p.proacl, acldefault('f', p.proowner))) a
        WHERE p.oid IN (old, new) AND a.grantee <> p.proowner
          AND (SELECT proacl FROM pg_proc WHERE oid = old) IS DISTINCT FROM (SELECT proacl FROM pg_proc WHERE oid = new)
        ORDER BY 1
    LOOP
        EXECUTE format(CASE WHEN NOT privilege.is_wanted THEN 'REVOKE ALL ON ROUTINE %s FROM %s'
                            WHEN privilege.is_grantable THEN 'GRANT EXECUTE ON ROUTINE %s TO %s WITH GRANT OPTION'
                            ELSE 'GRANT EXECUTE ON ROUTINE %s TO %s' END, new, privilege.grantee);
    END LOOP;
    EXECUTE format('DROP ROUTINE %s', old);
END
$$;
COMMENT ON PROCEDURE phen_catalog.supersede IS 'For update scripts: gives a function''s privileges to its successor, and drops it.';
REVOKE ALL ON PROCEDURE phen_catalog.supersede FROM PUBLIC;

