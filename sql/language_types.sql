-- The types of variables.
\i test/regress/helpers.sql

-- A variable joins what PostgreSQL calls equal. Its column has the wider type.
CREATE TYPE mood AS ENUM ('calm', 'cross');
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE TABLE l (t int, i int, n numeric, f float8, s text, c char(4), m mood, d positive, u uuid, j jsonb,
                raw json, ci text COLLATE any_case, bytewise text COLLATE "C", a int[]);
CREATE TABLE r (t int, i bigint, n numeric(5, 2), s varchar(9), m mood, u uuid, j jsonb, ci text COLLATE any_case,
                worded text COLLATE "und-x-icu", a int[]);
INSERT INTO l VALUES (1, 7, 7.0, 7, 'ab', 'ab', 'calm', 7, md5('')::uuid, '{"a": 1.0}', '{"a": 1}', 'Ab', 'a', '{1}');
INSERT INTO r VALUES (1, 7, 7.00, 'ab', 'calm', md5('')::uuid, '{"a":1}', 'aB', 'a', '{1}');
SELECT phen_create('types');
CALL pg_temp.define('types', $$
    input event l(i, n, f, s, c, m, d, u, j, raw, ci, bytewise, a) from l at t.
    input event r(i, n, s, m, u, j, ci, worded, a) from r at t.
    event integers(X) := l(i: X) and r(i: X).
    event numerics(X) := l(n: X) and r(n: X).
    event mixed(X) := l(i: X) and r(n: X).
    event floats(X) := l(f: F) and r(i: X) and F = X.
    event texts(X) := l(s: X) and r(s: X).
    event padded(X) := l(c: X) and r(s: X).
    event enums(X) := l(m: X) and r(m: X) and X < cross.
    event domains(X) := l(d: X) and r(i: X).
    event one_domain(X) := l(d: X).
    event uuids(X) := l(u: X) and r(u: X).
    event documents(X) := l(j: X) and r(j: X).
    event arrays(X) := l(a: X) and r(a: X).
    event from_json(X) := l(raw: J) and X is json_extract_path_text(J, a).
    event whole_json(X) := l(raw: X).
    event caseless := l(ci: X) and r(ci: X) and l(ci: 'AB').
    event collations(X) := l(bytewise: X) and r(worded: X).
    event by_bytes(X) := l(bytewise: X) and X > 'B'.
    event by_words(X) := r(worded: X) and X > 'B'.
    event no_such_value := l(d: -1).$$);
CALL phen_run('types');
SELECT pg_temp.detections('types');
SELECT attrelid::regclass, format_type(atttypid, atttypmod) FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
WHERE relnamespace = 'types'::regnamespace AND relkind = 'r' AND attname = 'x' ORDER BY c.oid;
SELECT pg_temp.refusal('types', 'event bad(X) := l(m: X) and r(s: X).');
SELECT pg_temp.refusal('types', 'event bad(X) := l(f: X) and r(i: X).');
SELECT pg_temp.refusal('types', 'event bad := l(m: glad).');

-- Operators of an extension keep their meaning, though runs do not search its schema.
CREATE EXTENSION citext;
CREATE TABLE mail AS SELECT 1 AS t, 'Ab'::citext AS sender;
CALL pg_temp.define('types', $$
    input event mail(sender) from mail at t.
    event matched(S, Known) := mail(S) and S = 'aB' and greatest(S, aa) = ab and Known is true.$$);
CALL phen_run('types');
SELECT s, known, pg_typeof(known) FROM types.matched;
SELECT pg_temp.refusal('types', $$event bad(X) := mail(S) and X is nullif(S, 'aB').$$);
SELECT phen_drop('types');

-- Values of any type pass through working memory, a repair and a refresh. `one` and `same` are equal.
CREATE FUNCTION pg_temp.carry(type text, one text, same text, other text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    found text;
BEGIN
    EXECUTE format('CREATE TABLE switches (k %s, up boolean, t int)', type);
    PERFORM phen_create('carry', '1 s', '2 s');
    PERFORM phen_define('carry', $text$
        input event switch(k, up) from switches at t.
        state up(K) := switch(K, true) ~> switch(K, false).$text$);
    EXECUTE format('INSERT INTO switches VALUES (%L, true, 10), (%L, true, 11)', one, other);
    CALL phen_run('carry', to_timestamp(15));
    EXECUTE format('INSERT INTO switches VALUES (%L, false, 20), (%1$L, true, 30)', same);
    CALL phen_run('carry', to_timestamp(35));
    EXECUTE format('INSERT INTO switches VALUES (%L, false, 13), (%L, false, 17)', other, same);
    CALL phen_run('carry', to_timestamp(45));
    CALL phen_refresh('carry');
    SELECT string_agg(format('[%s,%s]', pg_temp.seconds(start_time), pg_temp.seconds(end_time)), ' ' ORDER BY start_time)
    INTO found FROM carry.up;
    PERFORM phen_drop('carry');
    DROP TABLE switches;
    RETURN found;
END
$$;
CREATE DOMAIN some_mood AS mood NOT NULL;
CREATE TYPE pair AS (a int, b text);
SELECT type, pg_temp.carry(type, one, same, other)
FROM (VALUES ('uuid', md5('a'), upper(md5('a')), md5('b')), ('mood', 'calm', 'calm', 'cross'),
             ('some_mood', 'calm', 'calm', 'cross'), ('positive', '1', '1', '2'), ('citext', 'Ab', 'aB', 'c'),
             ('text COLLATE any_case', 'Ab', 'aB', 'c'), ('char(4)', 'a', 'a ', ''), ('numeric', '1.50', '1.5', 'NaN'),
             ('float8', '0', '-0', 'NaN'), ('interval', '1 day', '24 hours', '1 year'),
             ('date', '2020-01-01', '2020-01-01', 'infinity'), ('inet', '10.0.0.1', '10.0.0.1/32', '10.0.0.1/8'),
             ('bytea', '\x00ff', '\x00ff', ''), ('point', '(1,2)', '(1,2)', '(0.1,3)'), ('json', '[1]', '[1]', '[]'),
             ('pair', '(1,a)', '(1,a)', '(1,)'), ('citext[]', '{a}', '{A}', '{NULL}'),
             ('numrange', '[1,2)', '[1.0,2)', 'empty')) cases (type, one, same, other);

DROP TABLE l, r, mail;
DROP TYPE some_mood, mood, positive, pair;
DROP COLLATION any_case;
DROP EXTENSION citext;
