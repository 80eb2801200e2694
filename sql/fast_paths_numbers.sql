-- Comparisons of numbers give the same results with and without phen.fast_paths.
\set ECHO none
\i test/regress/fast_paths.sql
\set ECHO all

-- Values around the constants below, and where a conversion rounds.
CREATE TABLE probes AS
SELECT row_number() OVER ()::int AS id, timestamptz '2020-01-01 00:00+00' AS ts,
       (i % 32768)::int2 AS small, (i % 2147483648)::int4 AS medium, i AS large, f::float4 AS single, f AS wide
FROM unnest('{-9223372036854775808, -32767, -3, -2, 0, 2, 3, 16777217, 9007199254740993,
              9223372036854775807}'::int8[]) i,
     unnest('{-Infinity, -2.5, -0, 0, 0.1, 2, 2.5, 16777217, 9007199254740992, Infinity, NaN}'::float8[]) f;
INSERT INTO probes (id, ts) VALUES (0, '2020-01-01 00:00+00');
INSERT INTO template VALUES ($$
    input event probe(id, small, medium, large, single, wide) from probes at ts.
    event hit(Probe, Other) := probe(Probe, Small, Medium, Large, Single, Wide) and
                               probe(Probe, _, _, Other, _, _) and (%s).
$$, 'SELECT id, large FROM probes WHERE %s');

SELECT a, b, string_agg(verdict(concat_ws(' ', a, operator, b)), ' ' ORDER BY n) AS "< <= = <> >= >"
FROM (VALUES ('Small', 'Large'), ('Large', 'Medium'), ('Medium', '2'), ('-2', 'Small'),
             ('Medium', '2.5'), ('-2.5', 'Large'), ('Small', '2.0'), ('Large', '9007199254740992.5'),
             ('Large', '9223372036854775807.5'), ('Medium', '''NaN''::numeric'),
             ('Small::numeric', 'Large::numeric'), ('Single', '0.1'), ('Single', '0.1::real'),
             ('Single', 'Wide'), ('Wide', '''NaN''::float8'), ('0', 'Wide'), ('Large', 'Wide'),
             ('Medium', 'Single'), ('Medium::real', 'Single'), ('Large::float8::numeric', '2.5')) pairs (a, b),
     unnest('{<, <=, =, <>, >=, >}'::text[]) WITH ORDINALITY operators (operator, n)
GROUP BY a, b ORDER BY a COLLATE "C", b COLLATE "C";

SELECT condition, verdict(condition)
FROM (VALUES ('Single > 0 and Small < 3 or Wide < 0'),
             ('not (Single > 0 or Small < 0 and Wide <> 0)'),
             ('Single > 2 or abs(Wide) < 1'),
             ('Large::int > 0')) conditions (condition);

-- A key that is one value of the row, or is worked out from it. Zero and minus zero are one key.
UPDATE template SET query = 'SELECT DISTINCT small, (%1$s) + 0 FROM probes WHERE single < 3 AND (%1$s) IS NOT NULL',
    definitions = $$
    input event probe(id, small, medium, single, wide) from probes at ts.
    hidden event keyed(Probe, Key) := probe(Id, Probe, Medium, Single, Wide) and Single < 3 and Key is %s.
    event hit(Probe, Other) := keyed(Probe, Key) and Other is Key + 0.
$$;
SELECT term, verdict(term)
FROM unnest(ARRAY['Wide', 'nullif(mod(Id, 5), 2)', 'Medium::int8 + Id', 'Id + 0.5', '6 / Medium']) term;

DROP SCHEMA fast_paths CASCADE;
