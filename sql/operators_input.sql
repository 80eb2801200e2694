-- The forms that operands may take.
SET timezone = 'UTC';
SET datestyle = 'ISO';
\pset tuples_only on
\pset format unaligned
\set early '''{"[2020-01-01,2020-01-03)"}''::tstzrange[]'
\set late '''{[2020-01-02,2020-01-04)}''::tstzmultirange'

-- Arrays and multiranges mix.
SELECT phen_union(:early, :early);
SELECT phen_overlaps(:early, :late);
SELECT phen_complement(:late, :early, interval '1 hour');
SELECT phen_intersection(:late, '{(,2020-01-03), [2021-01-01,)}'::tstzmultirange);
SELECT * FROM phen_pairs('overlaps', :early, :late);
SELECT phen_start(:late), phen_end(:late), phen_in('{2020-01-04}', :late), phen_filter(:late, '=', '2 days');

-- Untyped literals need no cast, in either syntax.
SELECT phen_union('{"[\"2020-01-01 10:00\",2020-01-02)"}', '{empty, ["2020-01-02 00:00",2020-01-03)}');
SELECT phen_complement(:early, '{}', interval '1 hour');
SELECT phen_complement(:late, '{}', '1 hour');
SELECT count(*) FROM phen_pairs('before', :early, '{}');
SELECT count(*) FROM phen_start('{}');
SELECT count(*) FROM phen_union(NULL, NULL);
SELECT count(*) FROM phen_union(:early, NULL);
SELECT phen_instants('{}'), phen_instants(NULL) IS NULL;
SELECT '{[2020-01-01,2020-01-02]}'::phen_ranges, '[0:0]={"[2020-01-01,)"}'::phen_ranges;

-- Brackets, NULL, empty ranges and dimensions make no difference.
SELECT phen_union('{{"(2020-01-01,2020-01-02)", NULL}, {empty, "(2020-01-02,2020-01-03]"}}'::tstzrange[], '{}');
SELECT phen_instants('{{2020-01-02, NULL}, {2020-01-01, 2020-01-02}}');

-- Infinite bounds are absent ones. Nothing starts at infinity.
SELECT phen_union('{"[-infinity,2020-01-01)", "[2021-01-01,infinity]"}', '{}');
SELECT phen_equals('{"[-infinity,2020-01-01)"}', '{"(,2020-01-01)"}');
SELECT count(*) FROM phen_union('{"[infinity,infinity]"}', '{[infinity,)}');
SELECT phen_start('{(,2020-01-01)}');
SELECT phen_maximal_range('{-infinity, 2021-01-01}', '{2020-01-01, infinity}');
SELECT phen_minimal_range('{-infinity, 2021-01-01}', '{2020-01-01, infinity}');
SELECT phen_instants('{-infinity, infinity}');
SELECT phen_filter('{(,2020-01-01)}', '>', '3650000 days');

-- Results stay within the range of timestamps.
SELECT phen_complement('{(,)}', '{[4714-11-25 BC,294276-12-30)}', '1 day');
SELECT count(*) FROM phen_complement('{(,)}', '{[4714-11-25 BC,294276-12-30)}', '2 days');
SELECT count(*) FROM phen_complement('{(,)}', '{[4714-11-25 BC,294276-12-30)}', '3650000 days');
SELECT phen_iterate('{4714-11-25 BC, 294276-12-30}', '>=', '1 day');

-- A day is 24 hours, even when the clocks change.
SET timezone = 'Europe/London';
SELECT phen_filter('{[2020-03-29,2020-03-30)}', '<', '1 day');
SET timezone = 'UTC';

-- Stored operands may be compressed, out of line or have short headers. PostgreSQL's own operators agree.
CREATE TEMP TABLE stored AS
SELECT size, array_agg(a) AS a_array, range_agg(a) AS a_multi, array_agg(b) AS b_array, range_agg(b) AS b_multi
FROM unnest(ARRAY[2, 200, 20000]) AS size, generate_series(1, size) AS i,
     tstzrange(to_timestamp(i * 7 % size * 5), to_timestamp(i * 7 % size * 5 + 1 + i % 6)) AS a,
     tstzrange(to_timestamp(i * 3), to_timestamp(i * 3 + 1 + i % 4)) AS b
GROUP BY size;
SELECT size,
       ARRAY(SELECT phen_union(a_array, b_multi)) = ARRAY(SELECT unnest(a_multi + b_multi)),
       ARRAY(SELECT phen_intersection(a_multi, b_multi)) = ARRAY(SELECT unnest(a_multi * b_multi)),
       ARRAY(SELECT phen_complement(a_array, b_array)) = ARRAY(SELECT unnest(a_multi - b_multi))
FROM stored ORDER BY size;

-- Every form is immutable, strict, parallel safe and described.
SELECT count(*), bool_and(provolatile = 'i' AND proisstrict AND proparallel = 's'),
       count(obj_description(oid, 'pg_proc'))
FROM pg_proc
WHERE proname ~ ('^phen_(m..imal_range|union|intersection|complement|before|meets|overlaps|starts?|finishes|'
                 'equals|contains|pairs|end|in|iterate|filter|allen|instants)$');
