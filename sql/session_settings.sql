-- No result and no stored text depends on the caller's settings.
\i test/regress/helpers.sql
CREATE EXTENSION pg_trgm;
CREATE PROCEDURE pg_temp.be_odd() LANGUAGE sql AS $$
    SELECT set_config(name, value, false) FROM (VALUES
        ('array_nulls', 'off'), ('timezone_abbreviations', 'India'), ('default_text_search_config', 'pg_catalog.german'),
        ('quote_all_identifiers', 'on'), ('transform_null_equals', 'on'), ('xmlbinary', 'hex'), ('xmloption', 'document'),
        ('backslash_quote', 'off'), ('bytea_output', 'escape'), ('extra_float_digits', '-14'),
        ('IntervalStyle', 'sql_standard'), ('gin_fuzzy_search_limit', '1'), ('constraint_exclusion', 'on'),
        ('lc_monetary', 'POSIX'), ('lc_numeric', 'POSIX'), ('lc_time', 'POSIX'), ('pg_trgm.similarity_threshold', '0.9')
    ) odd (name, value)
$$;

CREATE TABLE notes (id int, t int, list text, moment text, words text);
INSERT INTO notes VALUES (1, 10, '{a,NULL}', '1970-01-01 12:00 IST', 'der Hund');
CREATE FUNCTION equals_null(id int) RETURNS boolean STABLE LANGUAGE plpgsql
AS $$ DECLARE answer boolean; BEGIN EXECUTE 'SELECT $1 = NULL' INTO answer USING id; RETURN answer IS NOT NULL; END $$;
\set rules 'input event note(id, list, moment, words) from notes at t. '
\set rules :rules 'event listed(I, N) := note(I, L, _, _) and N is cardinality(array_remove(L::text[], ''NULL'')). '
\set rules :rules 'event timed(I, H) := note(I, _, M, _) and H is date_part(''hour'', M::timestamptz). '
\set rules :rules 'event worded(I, N) := note(I, _, _, W) and N is length(to_tsvector(W)). '
\set rules :rules 'event alike(I) := note(I, _, _, W) and similarity_op(W, ''der Mund''). '
\set rules :rules 'event compared(I) := note(I, _, _, _) and not equals_null(I).'

SELECT phen_create('usual'), phen_create('odd');
CALL pg_temp.define('usual', :'rules');
CALL phen_run('usual');
CALL pg_temp.be_odd();
CALL pg_temp.define('odd', :'rules');
CALL phen_run('odd');
SELECT arguments FROM phen_preview('odd', 'event e(H) := note(_, _, M, _) and H is date_part(''hour'', M::timestamptz).');
SELECT (SELECT array_agg(w::text) FROM phen_why('odd', 'timed', (SELECT id FROM odd.timed)) w) =
       (SELECT array_agg(w::text) FROM phen_why('usual', 'timed', (SELECT id FROM usual.timed)) w);
-- The caller keeps its own.
SELECT current_setting('array_nulls'), '1970-01-01 12:00 IST'::timestamptz;
RESET ALL;
SET timezone = 'UTC';
SET intervalstyle = 'postgres';
SELECT pg_temp.detections('odd');
SELECT ARRAY(SELECT pg_temp.detections('odd')) = ARRAY(SELECT pg_temp.detections('usual'));
SELECT count(DISTINCT (schemas, resolved_sql)) FROM phen_catalog.stream WHERE name IN ('usual', 'odd');
SELECT count(*), count(DISTINCT (p.name, computed_as))
FROM phen_catalog.phenomenon p JOIN phen_catalog.stream s ON s.id = stream_id WHERE s.name IN ('usual', 'odd');

-- What a condition sees.
CREATE TABLE asked AS SELECT unnest(ARRAY[
    'array_nulls', 'backslash_quote', 'bytea_output', 'constraint_exclusion', 'extra_float_digits', 'gin_fuzzy_search_limit',
    'quote_all_identifiers', 'timezone_abbreviations', 'transform_null_equals', 'xmlbinary', 'xmloption',
    'lc_monetary', 'lc_numeric', 'lc_time']) AS name, 10 AS t;
CALL pg_temp.be_odd();
CALL pg_temp.define('odd', 'input event asked(name) from asked at t. event seen(N, V) := asked(N) and V is current_setting(N).');
CALL phen_run('odd');
RESET ALL;
SELECT n, CASE WHEN v = datctype THEN 'the database''s' ELSE v END
FROM odd.seen, pg_database WHERE datname = current_database() ORDER BY n COLLATE "C";

SELECT phen_drop('usual'), phen_drop('odd');
DROP TABLE notes, asked;
DROP FUNCTION equals_null;
DROP EXTENSION pg_trgm;
