-- The change feed. Times are seconds.
\i test/regress/helpers.sql
CREATE TABLE r (v int, x int, t int);
CREATE FUNCTION news(subscriber text, most int DEFAULT NULL) RETURNS SETOF text
BEGIN ATOMIC
    SELECT format('%s %s %s #%s %s [%s,%s]', sequence, phenomenon, change, id, arguments,
                  extract(epoch FROM start_time)::int, extract(epoch FROM end_time)::int)
    FROM phen_changes('s', subscriber, most);
END;
CREATE PROCEDURE done(subscriber text)
BEGIN ATOMIC
    SELECT phen_acknowledge('s', subscriber, max(sequence)) FROM phen_changes('s', subscriber);
END;
SELECT phen_create('s', '1 s');
CALL pg_temp.define('s', 'input event r(v, x) from r at t. state hot(T) := r(T, 1) ~> r(T, 0). event any := r(_, 9).');

-- Nothing is kept until somebody subscribes, and then only for their tables.
INSERT INTO r VALUES (1, 1, 10);
CALL phen_run('s');
SELECT phen_subscribe('s', 'pager', '{hot}'), phen_subscribe('s', 'all');
INSERT INTO r VALUES (1, 0, 100), (2, 1, 100), (2, 9, 110);
CALL phen_run('s');
SELECT news('pager');
SELECT news('all');
SELECT news('all', 1);
SELECT subscriber, phenomena, backlog, age < '1 hour', missed_at FROM phen_subscribers ORDER BY 1;

-- An acknowledgement is part of its transaction, and subscribing again loses nothing.
BEGIN;
CALL done('all');
ROLLBACK;
SELECT phen_subscribe('s', 'all');
SELECT count(*) FROM news('all');
SELECT phen_unsubscribe('s', 'all');
CALL done('pager');
CALL done('pager');
SELECT count(*) FROM phen_catalog.change;

-- A recomputation that changes nothing adds nothing. A late row, a rewind and a replaced table do.
CALL phen_refresh('s');
SELECT news('pager');
INSERT INTO r VALUES (1, 0, 50);
CALL phen_run('s');
CALL phen_rewind('s', to_timestamp(40));
CALL pg_temp.define('s', 'state hot(V) := r(V, 1) ~> r(V, 0).');
CALL phen_run('s');
SELECT news('pager');
CALL done('pager');

-- Mistakes.
SELECT phen_subscribe('s', 'x', '{hott}');
SELECT phen_subscribe('s', 'x', '{r}');
SELECT phen_subscribe('s', '');
SELECT news('nobody');
SELECT news('pager', -1);
SELECT phen_acknowledge('s', 'pager', 99);

-- A subscriber sees what its role may select at the time of reading, even of rows that are gone.
CREATE ROLE regress_reader;
SET ROLE regress_reader;
SELECT phen_subscribe('s', 'mine');
RESET ROLE;
GRANT USAGE ON SCHEMA s TO regress_reader;
GRANT SELECT ON s.hot TO regress_reader;
SET ROLE regress_reader;
SELECT phen_subscribe('s', 'mine', '{any}');
SELECT phen_subscribe('s', 'mine');
SELECT news('pager');
SELECT phen_unsubscribe('s', 'pager');
SELECT subscriber FROM phen_subscribers;
RESET ROLE;
INSERT INTO r VALUES (3, 1, 120), (4, 1, 120), (5, 1, 120), (5, 9, 121);
CALL phen_run('s');
UPDATE r SET x = 0 WHERE v IN (3, 4);
CALL phen_run('s');
CREATE TABLE watched AS SELECT 4 AS vessel UNION SELECT 5;
GRANT SELECT ON watched TO regress_reader;
ALTER TABLE s.hot ENABLE ROW LEVEL SECURITY;
SET ROLE regress_reader;
SELECT news('mine');
RESET ROLE;
CREATE POLICY watched ON s.hot USING (EXISTS (SELECT FROM watched WHERE vessel = v) AND upper_inf(during));
CREATE POLICY not_five ON s.hot AS RESTRICTIVE TO regress_reader USING (v <> 5 AND detected_at IS NOT NULL);
CREATE POLICY others ON s.hot TO CURRENT_USER USING (true);
SET ROLE regress_reader;
SELECT news('mine');
SELECT news('mine', 1);
RESET ROLE;
REVOKE SELECT ON s.hot FROM regress_reader;
GRANT SELECT (id, start_time, end_time) ON s.hot TO regress_reader;
SET ROLE regress_reader;
SELECT news('mine');
RESET ROLE;

-- When the table goes, those who could read all of it are told of each row, and the others that they missed some.
CALL done('pager');
SELECT phen_undefine('s', 'hot');
SELECT news('pager');
SET ROLE regress_reader;
SELECT news('mine');
RESET ROLE;

-- So is one whose backlog grows too long, or whose table a user drops.
SELECT phen_subscribe('s', 'away'), phen_subscribe('s', 'here');
SET phen.feed_backlog = 2;
INSERT INTO r VALUES (1, 9, 130), (1, 9, 131);
CALL phen_run('s');
CALL done('here');
INSERT INTO r VALUES (1, 9, 132);
CALL phen_run('s');
RESET phen.feed_backlog;
SELECT news('here');
SELECT phen_subscribe('s', 'away');
SELECT news('away');
DROP TABLE s."any";
SELECT subscriber, backlog, missed_for FROM phen_subscribers ORDER BY 1;

SELECT phen_drop('s');
SELECT (SELECT count(*) FROM phen_catalog.change), (SELECT count(*) FROM phen_catalog.subscriber);
DROP ROUTINE news, done;
DROP TABLE r, watched;
DROP ROLE regress_reader;
