-- Prints rows of `case, ratio` for the operator functions, and fails if any result differs from its peer's.
-- Run it with psql in a database that has the extension.
\set ON_ERROR_STOP on
\set QUIET on
SET client_min_messages = warning;
SET work_mem = '256MB'; -- neither side spills to disk
SET jit = off;

CREATE TEMP TABLE ratios (place serial, "case" text, ratio numeric);
CREATE TEMP TABLE operands (a tstzrange[], b tstzrange[]);
ALTER TABLE operands ALTER a SET STORAGE external, ALTER b SET STORAGE external;

CREATE FUNCTION pg_temp.span(first float8, last float8) RETURNS tstzrange
RETURN tstzrange(to_timestamp(first), to_timestamp(last));

-- Fills both arrays from expressions in i and n.
CREATE PROCEDURE pg_temp.load(n int, a text, b text, ordering text) LANGUAGE plpgsql AS $$
BEGIN
    TRUNCATE operands;
    EXECUTE format('INSERT INTO operands SELECT array_agg(pg_temp.span(%s)), array_agg(pg_temp.span(%s))
                    FROM (SELECT i, $1 AS n FROM generate_series(1, $1) AS i ORDER BY %s) AS numbers',
                   a, b, ordering) USING n;
END
$$;

-- The best of three. The slices bring the operands into memory before the clock starts.
CREATE FUNCTION pg_temp.seconds(ranges text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    run record;
    best float8;
BEGIN
    FOR attempt IN 1..3 LOOP
        EXECUTE format('SELECT clock_timestamp() AS began, (SELECT count(r) FROM (SELECT %s) AS result (r)),
                               clock_timestamp() AS ended
                        FROM (SELECT a[:], b[:] FROM operands OFFSET 0) AS operands', ranges) INTO run;
        best := least(best, extract(epoch FROM run.ended - run.began));
    END LOOP;
    RETURN best;
END
$$;

CREATE PROCEDURE pg_temp.require_same(ranges text, peer text) LANGUAGE plpgsql AS $$
DECLARE
    same boolean;
BEGIN
    EXECUTE format('SELECT ARRAY(SELECT %s FROM operands) = ARRAY(%s)', ranges, peer) INTO same;
    IF NOT same THEN
        RAISE '% differs from %', ranges, peer;
    END IF;
END
$$;

-- State operators on a million ranges a side: the time with multiranges over the time with phen.
DO $$
DECLARE
    arrangement text;
    ordering text;
    name text;
    symbol text;
    ours text;
    peer text;
BEGIN
    FOR arrangement, ordering IN VALUES ('sorted', 'i'), ('shuffled', 'hashint4(i)') LOOP
        CALL pg_temp.load(1000000, 'i * 10, i * 10 + 1 + i % 11', 'i * 10 + 3, i * 10 + 4 + i % 7', ordering);
        FOR name, symbol IN VALUES ('union', '+'), ('intersection', '*'), ('complement', '-') LOOP
            ours := format('phen_%s(a, b)', name);
            peer := format('unnest((SELECT range_agg(r) FROM (SELECT unnest(a)) AS ranges (r)) %s
                                   (SELECT range_agg(r) FROM (SELECT unnest(b)) AS ranges (r)))', symbol);
            CALL pg_temp.require_same(ours, format('SELECT %s FROM operands', peer));
            INSERT INTO ratios ("case", ratio)
            VALUES (format('phen_%s, %s: times faster than multiranges', name, arrangement),
                    pg_temp.seconds(peer) / pg_temp.seconds(ours));
        END LOOP;
    END LOOP;
END
$$;

-- Relations on shuffled, overlapping intervals: the time for a million over the time for 100,000. For n log n
-- that is 12, and somewhat more once the operands outgrow the caches. It would be 100 for a cost that followed
-- the pairs, which are quadratic here for overlaps, starts, finishes and contains. Each i gives one known result.
DO $$
DECLARE
    shape record;
    ours text;
    n int;
    times float8[];
BEGIN
    FOR shape IN SELECT * FROM (VALUES
        ('before', 'i * 2, i * 2 + 100', 'i * 2 + 101, i * 2 + 200', 'i * 2, i * 2 + 200'),
        ('meets', 'i, i + 100', 'i + 100, i + 200', 'i, i + 200'),
        ('overlaps', '0, n + i', 'i, 2 * n + i', '0, 2 * n + i'),
        ('starts', '0, i', '0, i + 1', '0, i + 1'),
        ('finishes', 'i, 2 * n', 'i - 1, 2 * n', 'i - 1, 2 * n'),
        ('equals', 'i, i + 100', 'n + 1 - i, n + 101 - i', 'i, i + 100'),
        ('contains', 'i, 3 * n - i', 'i + 1, 3 * n - i - 1', 'i, 3 * n - i')
    ) AS shapes (relation, a, b, result)
    LOOP
        ours := format('phen_%s(a, b)', shape.relation);
        times := '{}';
        FOREACH n IN ARRAY ARRAY[100000, 1000000] LOOP
            CALL pg_temp.load(n, shape.a, shape.b, 'hashint4(i)');
            CALL pg_temp.require_same(ours, format(
                'SELECT pg_temp.span(%s) FROM (VALUES (%s)) AS size (n), generate_series(1, n) AS i ORDER BY i',
                shape.result, n));
            times := times || pg_temp.seconds(ours);
        END LOOP;
        INSERT INTO ratios ("case", ratio)
        VALUES (format('phen_%s: time for 1,000,000 over time for 100,000', shape.relation), times[2] / times[1]);
    END LOOP;
END
$$;

SELECT "case", round(ratio, 1) AS ratio FROM ratios ORDER BY place;
