-- A condition keeps its meaning when a type or an extension is renamed or moved.
\i test/regress/helpers.sql
SET client_min_messages = warning;
CREATE SCHEMA feed;
CREATE SCHEMA tools;
CREATE SCHEMA decoys;
CREATE EXTENSION citext SCHEMA feed;
CREATE EXTENSION fuzzystrmatch SCHEMA feed;
CREATE TYPE feed.mode AS ENUM ('x', 'y');
CREATE TYPE feed."Odd ""hue"". " AS ENUM ('x', 'feed.mode');
CREATE TYPE feed.size AS ENUM ('small', 'large');
CREATE TABLE rows (id integer, m feed.mode, ms feed.mode[], h feed."Odd ""hue"". ", name feed.citext, t integer);
CREATE FUNCTION tools.is_on(feed.mode) RETURNS boolean IMMUTABLE RETURN $1 = 'x';
CREATE FUNCTION tools.size_of(integer) RETURNS feed.size IMMUTABLE RETURN 'small'::feed.size;

CREATE PROCEDURE pg_temp.make_stream() SET search_path = public, decoys, feed, tools
BEGIN ATOMIC
    SELECT FROM phen_create('kept', '1 s');
    SELECT FROM phen_define('kept', $$
        input event r(id, m, ms, h, name) from rows at t.
        event by_label(I) := r(id: I, m: M) and M = x.
        event by_other_enum(I) := r(id: I, h: H) and not H = x and H = 'feed.mode'.
        event by_array(I) := r(id: I, ms: A) and A = '{x,y}'.
        event by_function(I) := r(id: I, m: M) and is_on(M).
        event by_result(I) := r(id: I) and size_of(I) = small.
        event by_operator(I) := r(id: I, name: N) and N = 'ANN'.
        event by_extension(I) := r(id: I) and levenshtein(I::text, '1') = 0.$$);
END;
-- Adds a row that passes every test, and names the definitions that miss it.
CREATE FUNCTION pg_temp.missed(at integer) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO rows VALUES (1, 'x', '{x,y}', 'feed.mode', 'Ann', at);
    CALL phen_run('kept');
    RETURN (SELECT count(*) || ' tables, missed by: ' || coalesce(string_agg(d, ', ') FILTER (WHERE d NOT LIKE '% ' || at), 'none')
            FROM pg_temp.detections('kept') d);
END $$;
CALL pg_temp.make_stream();
SELECT pg_temp.missed(1);

-- It comes first on the stream's path, so looking up the names again would find it.
CREATE FUNCTION decoys.is_on(feed.mode) RETURNS boolean IMMUTABLE RETURN false;

BEGIN;
SET LOCAL quote_all_identifiers = on;
SELECT pg_temp.missed(2);
RESET quote_all_identifiers;

-- Another type takes the old name.
ALTER TYPE feed.mode RENAME TO kind;
CREATE TYPE feed.mode AS ENUM ('z');
ALTER TYPE feed.size RENAME TO bulk;
SELECT pg_temp.missed(3);

ALTER SCHEMA feed RENAME TO raw;
SELECT pg_temp.missed(4);

-- The extensions leave the stream's path, and a later definition stores the names that are now in use.
CREATE SCHEMA "Far away";
ALTER EXTENSION citext SET SCHEMA "Far away";
ALTER EXTENSION fuzzystrmatch SET SCHEMA "Far away";
SELECT pg_temp.missed(5);
CALL pg_temp.define('kept', 'event later(I) := r(id: I).');
ALTER SCHEMA "Far away" RENAME TO near;
ALTER TYPE raw.kind SET SCHEMA near;
SELECT pg_temp.missed(6);

-- A new condition does not take the entry of an old one with the same text.
CREATE TYPE raw.shape AS ENUM ('x');
CREATE TABLE shapes AS SELECT 'x'::raw.shape AS s, 1 AS t;
SELECT pg_temp.refusal('kept', 'input event shape(s) from shapes at t. event wrong := shape(S) and is_on(S).');
ROLLBACK;

-- Version 0.1.0 stored no notes. An extension is then followed only by way of its types.
BEGIN;
UPDATE phen_catalog.stream SET resolved_sql = ARRAY(SELECT regexp_replace(unnest(resolved_sql), '^/\*.*?\*/', ''));
SELECT w, r FROM phen_catalog.stream, unnest(written_sql, resolved_sql) AS u (w, r) WHERE w LIKE '% feed.mode' ORDER BY w COLLATE "C";
SELECT pg_temp.missed(2);
ALTER TYPE feed.mode RENAME TO kind;
CREATE SCHEMA far;
ALTER EXTENSION citext SET SCHEMA far;
SELECT pg_temp.missed(3);
ROLLBACK;

SELECT phen_drop('kept');
DROP TABLE rows;
DROP SCHEMA feed, tools, decoys CASCADE;
