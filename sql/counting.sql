-- for, with and over: types, NULLs, ties, deadlines and memory. Times are seconds.
\i test/regress/helpers.sql
CREATE TABLE m (k int, t int, i int, big bigint, r real, f float8, n numeric, s text, span interval);
INSERT INTO m VALUES (1, 0, 1, 9223372036854775807, 0.5, 1e16, 1.50, 'b', '1 hour'), (1, 10, 2, 9223372036854775806, 0.25, 1, 2, 'a', '2 hours'),
                     (1, 10, 4, 1, 1, -1e16, 0.5, 'c', '3 hours'), (1, 20, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE w (k, since, until) AS VALUES (1, 0, 20), (1, 25, 28), (1, 29, NULL);
SELECT phen_create('sums', step => '5 seconds');
CALL pg_temp.define('sums', $$
    input event m(k as key, i, big, r, f, n, s, span) from m at t.
    input dynamic w(k) from w between since and until.
    dynamic ints(K, C, S, A, L, H) := m(key: K, i: X) over w(K) with C is count(X) and S is sum(X) and A is avg(X) and L is min(X) and H is max(X).
    dynamic bigs(K, S, A) := m(key: K, big: X) over w(K) with S is sum(X) and A is avg(X).
    dynamic reals(K, S, A) := m(key: K, r: X) over w(K) with S is sum(X) and A is avg(X).
    dynamic floats(K, S) := m(key: K, f: X) over w(K) with S is sum(X).
    dynamic numerics(K, S, A) := m(key: K, n: X) over w(K) with S is sum(X) and A is avg(X).
    dynamic texts(K, L, H, F, Z) := m(key: K, s: X) over w(K) with L is min(X) and H is max(X) and F is first(X) and Z is last(X).
    dynamic spans(K, S, A) := m(key: K, span: X) over w(K) with S is sum(X) and A is avg(X).
    dynamic instants(K, C) := m(key: K) over w(K) with C is count().
    dynamic terms(K, S) := m(key: K, i: X, r: Y) over w(K) with S is sum(X * Y + 1).
    state moving(K, S) := m(key: K, f: X) over 15 with S is sum(X).$$);
CALL phen_run('sums', to_timestamp(30));
SELECT pg_temp.detections('sums');
SELECT pg_temp.pending('sums') LIMIT 2;
-- Values and types are PostgreSQL's, but for the sum of floats, which is exact.
SELECT count(i), sum(i), avg(i), sum(big), avg(big), sum(r), avg(r), sum(n), avg(n), sum(span), avg(span) FROM m;
SELECT attrelid::regclass::text, string_agg(format_type(atttypid, NULL), ', ' ORDER BY attnum) FROM pg_attribute
WHERE attrelid = ANY ('{sums.ints,sums.bigs,sums.reals,sums.spans}'::regclass[]) AND attname IN ('c', 's', 'a') GROUP BY 1 ORDER BY 1;

-- An infinity or a NaN counts only while it is in the window.
INSERT INTO m (k, t, f) VALUES (2, 40, 'Infinity'), (2, 45, 1), (2, 50, '-Infinity'), (2, 62, 2), (2, 70, 'NaN'), (2, 80, 3);
CALL phen_run('sums', to_timestamp(100));
SELECT s, pg_temp.seconds(start_time), pg_temp.seconds(end_time) FROM sums.moving WHERE k = 2 ORDER BY start_time;
-- A sum that is too large is an error that names the definition.
INSERT INTO m (k, t, f) VALUES (3, 110, 1e308), (3, 111, 1.5e308);
\set SHOW_CONTEXT errors
CALL phen_run('sums');
\set SHOW_CONTEXT never
SELECT phen_drop('sums');

-- A deadline fires with no new row. A later row can withdraw what needed no next row.
CREATE TABLE pings (k, t, x) AS VALUES (1, 0, 5), (1, 10, 7);
SELECT phen_create('timers', step => '1 second');
CALL pg_temp.define('timers', $$
    input event ping(k, x) from pings at t.
    event lapsed(K) := end(ping(K, _) for 60).
    event top(K) := ping(K, X) with num_nulls(next(X)) = 1 or next(X) < X.
    event turn(K, Gap) := ping(K, X) with X > prev(X) and X > next(X) and Gap is since_prev() + until_next().
    dynamic pair(K) := ping(K, 5) before ping(K, 7).
    event ends(K) := end(pair(K)) or start(pair(K)).
    event within(K) := ping(K, _) in pair(K).
    state count(K) := pair(K) for 0.
    state over(K) := count (K) union (lapsed(K) for 5).$$);
CALL phen_run('timers', to_timestamp(69));
SELECT pg_temp.detections('timers');
CALL phen_run('timers', to_timestamp(70));
SELECT pg_temp.detections('timers', 'lapsed', 'over');
INSERT INTO pings VALUES (1, 80, 9), (1, 90, 1);
CALL phen_run('timers');
SELECT pg_temp.detections('timers', 'top', 'turn');

-- Memory follows the window and not the past.
CREATE FUNCTION pg_temp.memory() RETURNS bigint RETURN (SELECT working_memory_bytes FROM phen_streams WHERE stream = 'timers');
CALL pg_temp.define('timers', $$
    state high(K) := ping(K, X) over 100 with avg(X) > 1e9 or max(X) > 1e9.
    state ever(K, Mean) := ping(K, X) over (ping(K, 5) ~> ping(K, -1)) with Mean is avg(X).$$);
INSERT INTO pings SELECT 1, t, t FROM generate_series(100, 1000) t;
CALL phen_run('timers');
SELECT pg_temp.memory() AS early \gset
INSERT INTO pings SELECT 1, t, t FROM generate_series(1001, 20000) t;
CALL phen_run('timers');
SELECT pg_temp.memory() < 1.2 * :early;
INSERT INTO pings VALUES (1, 20001, -1);
CALL phen_run('timers');
SELECT mean = (SELECT avg(x) FROM pings) FROM timers.ever;

SELECT phen_drop('timers');
DROP TABLE m, w, pings;
