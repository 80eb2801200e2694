-- phen_retain: what runs forget, and which source rows they purge.
\set ECHO none
\i test/regress/fleet.sql
\set ECHO all
\pset tuples_only on
\pset format unaligned

CREATE TABLE whole (mmsi int, ts timestamptz, sog real);
CREATE TABLE ais (LIKE whole);
CREATE PROCEDURE feed(first_day int, last_day int) LANGUAGE plpgsql AS $$
BEGIN
    FOR day IN first_day..last_day LOOP
        INSERT INTO ais SELECT * FROM reports(day * 1440, day * 1440 + 1430);
        INSERT INTO whole SELECT * FROM reports(day * 1440, day * 1440 + 1430);
        CALL phen_run('sea');
    END LOOP;
END
$$;
CREATE VIEW kept AS
SELECT horizon::date, (SELECT count(*) FROM phen_catalog.history) AS pieces, (SELECT count(*) FROM phen_catalog.input_day) AS days
FROM phen_streams WHERE stream = 'sea';

-- Without purge the rows stay, and phen's own tables stop growing.
CALL start_stream('sea');
SELECT phen_retain('sea', '2 days');
CALL feed(0, 4);
SELECT *, (SELECT min(ts) FROM ais) FROM kept;
CALL feed(5, 7);
TABLE kept;

-- With it they go, and a late row within what is kept is still exact. One before that is counted, and goes too.
SELECT phen_retain('sea', '2 days', purge => true);
INSERT INTO ais VALUES (1, minute(6 * 1440 + 15), 30), (2, minute(15), 0);
INSERT INTO whole VALUES (1, minute(6 * 1440 + 15), 30);
CALL phen_run('sea');
SELECT min(ts) FROM ais;
SELECT run_and_compare('sea', 'whole');
SELECT keep, inexact_repairs, stale_inputs FROM phen_streams;

-- Another stream needs its rows until it has a retention, also through a view.
CREATE VIEW renamed AS SELECT mmsi, sog, ts AS heard FROM ais;
SELECT phen_create('other');
SET client_min_messages = error;
SELECT count(*) FROM phen_define('other', 'input event ais(mmsi, sog) from renamed at heard. event any(V) := ais(V, _).');
RESET client_min_messages;
\set SHOW_CONTEXT never
CALL feed(8, 8);
SELECT min(ts) FROM ais;
SELECT phen_retain('other', '3 days');
CALL feed(9, 9);
CALL phen_run('other');
CALL phen_run('sea');
SELECT min(ts) FROM ais;
SELECT phen_drop('other');

-- Ending the policy leaves the horizon where it is.
SELECT phen_retain('sea', NULL);
CALL feed(10, 11);
SELECT horizon::date, keep, (SELECT min(ts) FROM ais) FROM phen_streams;
SELECT phen_retain('sea', '1 month');
SELECT phen_retain('sea', '-1 day');

-- Whole partitions are dropped. One that straddles the horizon, or that a view uses, has its rows deleted.
SELECT phen_drop('sea');
DROP VIEW renamed;
DROP TABLE ais;
TRUNCATE whole;
CREATE TABLE ais (LIKE whole) PARTITION BY RANGE (ts);
CREATE TABLE day_0 PARTITION OF ais FOR VALUES FROM (MINVALUE) TO (minute(1440)) PARTITION BY HASH (mmsi);
CREATE TABLE day_0_a PARTITION OF day_0 FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE day_0_b PARTITION OF day_0 FOR VALUES WITH (MODULUS 2, REMAINDER 1);
CREATE TABLE day_1 PARTITION OF ais FOR VALUES FROM (minute(1440)) TO (minute(2880));
CREATE TABLE day_2 PARTITION OF ais FOR VALUES FROM (minute(2880)) TO (minute(4320));
CREATE TABLE days_3_4 PARTITION OF ais FOR VALUES FROM (minute(4320)) TO (minute(7200));
CREATE TABLE future PARTITION OF ais FOR VALUES FROM (minute(20000)) TO (MAXVALUE);
CREATE TABLE rest PARTITION OF ais DEFAULT;
CREATE VIEW second_day AS TABLE day_1;
CALL start_stream('sea');
SELECT phen_retain('sea', '2 days', purge => true);
CALL feed(0, 6);
SELECT relid, (SELECT count(*) FROM ais WHERE tableoid = relid) FROM pg_partition_tree('ais') WHERE isleaf ORDER BY relid::text;
SELECT run_and_compare('sea', 'whole');
SELECT horizon, inexact_repairs, stale_inputs FROM phen_streams;
SELECT phen_drop('sea');

-- An interval goes by its end, and a row stays while any input of the stream needs it.
CREATE TABLE visits (who int, arrived bigint, departed bigint);
INSERT INTO visits SELECT who, 1704067200 + a * 86400, 1704067200 + d * 86400
FROM (VALUES (1, 0, 1), (2, 0, NULL), (3, 0, 8), (4, 7, 9), (5, 1, 7)) v (who, a, d);
SELECT phen_create('inn', '1 hour');
SELECT count(*) FROM phen_define('inn', $$
    input event arrival(who) from visits at arrived.
    input state visit(who) from visits between arrived and departed.
    event came(W) := arrival(W). state stayed(W) := visit(W).$$);
SELECT phen_retain('inn', '2 days', purge => true);
CALL phen_run('inn');
SELECT array_agg(who ORDER BY who), (SELECT count(*) FROM inn.stayed) FROM visits;

-- The owner needs the right to delete.
CREATE ROLE regress_keeper;
GRANT SELECT ON visits TO regress_keeper;
ALTER SCHEMA inn OWNER TO regress_keeper;
CALL phen_run('inn', minute(1440 * 20));
SELECT count(*) FROM visits;
GRANT DELETE ON visits TO regress_keeper;
CALL phen_run('inn');
SELECT array_agg(who ORDER BY who) FROM visits;

SELECT phen_drop('inn');
SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
DROP ROLE regress_keeper;
