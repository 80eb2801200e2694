\echo Use "ALTER EXTENSION phen_maritime UPDATE TO '0.2.0'" to load this file. \quit

DO $$
BEGIN
    IF EXISTS (SELECT FROM pg_catalog.pg_extension WHERE extname = 'phen' AND extversion = '0.1.0') THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE = 'phen_maritime 0.2.0 needs phen 0.2.0',
            HINT = 'Run ALTER EXTENSION phen UPDATE first.';
    END IF;
END
$$;

