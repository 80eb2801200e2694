-- What the operators refuse, and that they give their memory back.
SET timezone = 'UTC';
SET datestyle = 'ISO';
\pset tuples_only on
\pset format unaligned
\set instant '''{"[2020-01-01,2020-01-01]"}'''

SELECT phen_union(:instant, '{}');
\echo :SQLSTATE
SELECT phen_pairs('during', '{}', '{}');
\echo :SQLSTATE
SELECT phen_iterate('{}', 'greater', '1 second');
\echo :SQLSTATE
SELECT phen_filter('{}', '>=', '1 second');
\echo :SQLSTATE
SELECT phen_complement('{}', '{}', '-1 second');
\echo :SQLSTATE
SELECT phen_iterate('{}', '<', '1 month');
\echo :SQLSTATE
SELECT phen_filter('{}', '<', '2000000000 days');
\echo :SQLSTATE
SELECT phen_start('{[2020-01-01,2020-01-02}');
\echo :SQLSTATE

-- Every other place that takes no instant, even one that a range beside it covers.
\set VERBOSITY terse
SELECT phen_union('{}', '{"(,)", "[2020-01-01,2020-01-01]"}');
SELECT phen_intersection('{}', :instant::tstzrange[]);
SELECT phen_complement('{[2020-01-01,2020-01-01]}'::tstzmultirange, '{}');
SELECT phen_meets(:instant, '{}');
SELECT phen_meets('{}', :instant);
SELECT phen_overlaps(:instant, '{}');
SELECT phen_overlaps('{}', :instant);
SELECT phen_starts('{}', :instant);
SELECT phen_finishes('{}', :instant);
SELECT phen_equals(:instant, '{}');
SELECT phen_equals('{}', :instant);
SELECT phen_contains(:instant, '{}');
SELECT phen_pairs('contains', :instant, '{}');
SELECT phen_start(:instant);
SELECT phen_end(:instant);
SELECT phen_in('{}', :instant);
SELECT phen_filter(:instant, '<', '1 second');
SELECT phen_filter(:instant, '<', '1 second', merge_first => false);

CREATE TEMP TABLE operands AS
SELECT array_agg(tstzrange(to_timestamp(2 * i), to_timestamp(2 * i + 1))) AS apart,
       array_agg(tstzrange(to_timestamp(-i), to_timestamp(i))) AS nested
FROM generate_series(1, 1000) AS i;
SET phen.memory_limit = '1MB';

-- The pairs do not fit, but the results do.
SELECT count(*) FROM operands, phen_pairs('contains', nested, nested);
\echo :SQLSTATE
SELECT count(*) FROM operands, phen_contains(nested, nested);

-- Each call holds 16 kB, so these pass only if calls that finish, stop early or fail all free it.
SELECT count(*) FROM operands, generate_series(1, 200) AS i, phen_union(apart, apart[:i]);
SELECT count((SELECT phen_union(apart, apart[:i]) LIMIT 1)) FROM operands, generate_series(1, 200) AS i;
DO $$
BEGIN
    FOR attempt IN 1..200 LOOP
        BEGIN
            PERFORM 1 / isempty(phen_union(apart, apart))::int FROM operands;
        EXCEPTION WHEN division_by_zero THEN
        END;
    END LOOP;
END
$$;
