-- Compiling frees what the server allocates for each condition, and counts what it keeps.
\i test/regress/helpers.sql
CREATE TABLE samples AS SELECT 1 AS id, 5 AS v, 1 AS t;

-- Being immutable, it is called while its condition is compiled.
CREATE FUNCTION little_is_held() RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    ASSERT (SELECT sum(total_bytes) FROM pg_backend_memory_contexts) < 16 * 1024 * 1024;
    RETURN true;
END $$;
-- Definitions e1, e2, ..., each with 100 tests that no other has.
CREATE FUNCTION pg_temp.many(definitions integer, test text) RETURNS text
RETURN (SELECT string_agg(format('event e%s(I) := sample(I, V) and %s.', d,
                                 (SELECT string_agg(format(test, d * 100 + n), ' and ') FROM generate_series(1, 100) n)), ' ')
        FROM generate_series(1, definitions) d);

SET phen.memory_limit = '32 MB';
SELECT phen_create('wide');
CALL pg_temp.define('wide', 'input event sample(id, v) from samples at t.' || pg_temp.many(40, 'V < %s') ||
                            ' event z(I) := e40(I) and little_is_held().');
CALL phen_run('wide');
SELECT pg_temp.detections('wide', 'z');
SELECT count(*) FROM phen_preview('wide', 'event p(I) := z(I).');
SELECT count(*) FROM phen_why('wide', 'e1', (SELECT id FROM wide.e1));

-- What does not fit is refused.
SELECT pg_temp.refusal('wide', pg_temp.many(300, 'V < %s'));
SELECT pg_temp.failure(format('SELECT phen_preview(%L, %L)', 'wide', pg_temp.many(300, 'V < %s')));
SELECT phen_drop('wide');

-- Equal conditions share a plan, but each has its own state in the executor, which counts too.
SELECT phen_create('wide');
CREATE FUNCTION padded(integer, text DEFAULT repeat('x', 500000)) RETURNS boolean IMMUTABLE LANGUAGE plpgsql
AS 'BEGIN RETURN true; END';
CALL pg_temp.define('wide', 'input event sample(id, v) from samples at t.' || pg_temp.many(1, 'padded(V)'));
SELECT pg_temp.failure($$CALL phen_run('wide')$$);
SET phen.memory_limit = '256 MB';
CALL phen_run('wide');
SELECT pg_temp.detections('wide', 'e1');

SELECT phen_drop('wide');
DROP TABLE samples;
DROP FUNCTION little_is_held, padded;
