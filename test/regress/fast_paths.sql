-- Tries a condition in three ways: with the fast paths, without them, and as a plain join.
-- The including test supplies the table `template`, with the definition of hit(Probe, Other) and its query.
SET client_min_messages = warning;
CREATE SCHEMA fast_paths;
SET search_path = fast_paths, public;
CREATE TABLE template (definitions text, query text);

-- The pairs that meet the condition, or the error.
CREATE FUNCTION outcome(way text, condition text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    source text := format((SELECT query FROM template), condition);
    pairs text;
BEGIN
    IF way <> 'join' THEN
        PERFORM set_config('phen.fast_paths', (way = 'fast')::text, true);
        PERFORM phen_create('trial');
        PERFORM phen_define('trial', format((SELECT definitions FROM template), condition));
        CALL phen_run('trial');
        source := 'SELECT probe, other FROM trial.hit';
    END IF;
    EXECUTE format('SELECT array_agg((p, o) ORDER BY p, o) FROM (%s) hits (p, o)', source) INTO pairs;
    PERFORM phen_drop('trial', if_exists => true);
    RETURN coalesce(pairs, 'none');
EXCEPTION WHEN OTHERS THEN
    RETURN 'error: ' || SQLERRM;
END $$;

-- 'some', 'none' or 'error' if all three ways agree.
CREATE FUNCTION verdict(condition text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    fast text := outcome('fast', condition);
    general text := outcome('general', condition);
    plain text := outcome('join', condition);
BEGIN
    IF fast <> general OR general <> plain THEN
        RETURN format('%s differs: fast %s, general %s, join %s', condition, fast, general, plain);
    END IF;
    RETURN CASE WHEN fast LIKE '{%' THEN 'some' ELSE split_part(fast, ':', 1) END;
END $$;
