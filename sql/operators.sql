-- What each operator gives. Times are seconds: '1..3' is an interval, '1..' is open and '1' is an instant.
CREATE SCHEMA operators;
SET search_path = operators, public;
\pset tuples_only on
\pset format unaligned

CREATE FUNCTION spans(list text) RETURNS tstzrange[] RETURN ARRAY(
    SELECT tstzrange(to_timestamp(nullif(split_part(item, '..', 1), '')::float8),
                     to_timestamp(nullif(split_part(item, '..', -1), '')::float8), '[]')
    FROM string_to_table(list, ' ') AS item);
CREATE FUNCTION times(list text) RETURNS timestamptz[] RETURN ARRAY(SELECT lower(unnest(spans(list))));
CREATE FUNCTION brief(t timestamptz) RETURNS text RETURN date_part('epoch', t)::text;
CREATE FUNCTION brief(r tstzrange) RETURNS text RETURN concat(brief(lower(r)), '..', brief(upper(r)));

-- The paper's figure.
SELECT brief(phen_union(spans('0..2 3..5'), spans('1..4')));
SELECT brief(phen_intersection(spans('0..2 3..5'), spans('1..4')));
SELECT brief(phen_complement(spans('0..2 3..5'), spans('1..4')));

-- State operators merge first. Ranges that touch merge, and do not intersect.
SELECT brief(phen_union(spans('7.. 2..3 1..2 1..2'), spans('..0 8..9')));
SELECT brief(phen_intersection(spans('3..6 1..4'), spans('2..5 6..9')));
SELECT brief(phen_complement(spans('1..9'), spans('5..6 4..5')));
SELECT brief(phen_complement(spans('1..9'), spans('4..6'), '1 second'));
SELECT brief(phen_complement(spans('..'), spans('4..6'), resolution => '1 day'));

-- The end at 3 is also a start, so it ends nothing.
SELECT brief(phen_maximal_range(times('8 1 3 4 4'), times('7 6 3 0')));
SELECT brief(phen_minimal_range(times('8 1 3 4 4'), times('7 6 3 0')));

SELECT brief(phen_prolong(spans('9.. 0 2 5..6'), '2 seconds'));
SELECT brief(phen_prolong(spans('0..3 1..2 5'), '0'));

SELECT brief(phen_start(spans('5.. 2..3 1..2')));
SELECT brief(phen_end(spans('5.. 2..3 1..2')));
SELECT brief(phen_in(times('9 4 3 1 1 0'), spans('1..3 5..')));

SELECT comparison, brief(phen_iterate(times('12 0 1 2 5 8'), comparison, '3 seconds'))
FROM unnest(ARRAY['<', '<@', 'less', '=', '=@', 'Equal', '>=', '>=@', 'at least', 'at_least']) AS comparison;
SELECT comparison, brief(phen_filter(spans('0..1 2..4 5..6 6..8 9..'), comparison, '2 seconds'))
FROM unnest(ARRAY['<', 'less', '=', 'equal', '>', 'GREATER']) AS comparison;
SELECT brief(phen_filter(spans('0..3 1..2 1..5 4..'), 'greater', '2 seconds', merge_first => false));

-- Relations do not merge, and give each result once.
SELECT brief(phen_before(spans('0..1 2..3 1..3 7'), spans('5..6 6..7 9')));
SELECT brief(phen_meets(spans('1..2 2..3'), spans('2..4 3..4 3..')));
SELECT brief(phen_overlaps(spans('1..4 1..5 2..'), spans('2..6 3..6 3.. 1..9')));
SELECT brief(phen_starts(spans('1 4..6 7..'), spans('1..2 4..6 4..8 7..')));
SELECT brief(phen_finishes(spans('2 5..6 8..'), spans('1..2 5..6 4..6 7..')));
SELECT brief(phen_equals(spans('1..2 2..3 5..'), spans('2..3 1..3 5..')));
SELECT brief(phen_contains(spans('0..3 1..3 2..9 3..'), spans('1 4..5 6..7 8..')));

SELECT brief(left_range), brief(right_range), brief(during)
FROM phen_pairs('overlaps', spans('1..5 1..4'), spans('3..5 2..6 3..6'));
SELECT brief(left_range), brief(right_range), brief(during)
FROM phen_pairs('Before', spans('1'), spans('3.. 3'));
SELECT relation, count(*)
FROM unnest(ARRAY['before', 'meets', 'overlaps', 'starts', 'finishes', 'equals', 'contains']) AS relation,
     phen_pairs(relation, spans('1..3 1..4 2..4 0..9'), spans('1..4 3..5 4..6 5..7'))
GROUP BY relation ORDER BY relation;

SELECT brief(a), phen_allen(a, (spans('3..6'))[1])
FROM unnest(spans('0..1 0..3 0..4 0..6 0.. 3..4 3..6 3..9 4..5 4..6 4..9 6..9 7..9 3 4 6')) AS a;
SELECT phen_allen('[2020-01-01,)', '[2021-01-01,)') IS NULL, phen_allen('empty', '(,)') IS NULL;

SELECT brief(unnest(phen_instants(times('2 1 2'))));
SELECT brief(phen_before(phen_instants(times('1 2')), phen_instants(times('4 5'))));

SET client_min_messages = warning;
DROP SCHEMA operators CASCADE;
