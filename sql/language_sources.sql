-- Sources of each kind, and their time columns.
\i test/regress/helpers.sql
CREATE TABLE clocks (zoned timestamptz, plain timestamp, small smallint, big bigint, exact numeric, inexact float8);
INSERT INTO clocks VALUES (to_timestamp(1.000001), '1970-01-01 00:00:02', -3, 4, 5.25, 6.5),
                          (to_timestamp(1.000001), '1970-01-01 00:00:02', -3, 4, 5.25, 6.5),
                          ('-infinity', NULL, NULL, NULL, 'NaN', 'NaN');
SELECT phen_create('clock');
CALL pg_temp.define('clock', $$
    input event a from clocks at zoned.  input event b from clocks at plain.  input event c from clocks at small.
    input event d from clocks at big.    input event e from clocks at exact.  input event f from clocks at inexact.
    event tick := a or b or c or d or e or f.$$);
SET timezone = 'Asia/Tokyo';
CALL phen_run('clock');
SELECT pg_temp.detections('clock');
SELECT rows_skipped FROM phen_runs WHERE stream = 'clock';

-- Rows of a state merge, and those of a dynamic input do not. An end after the query time is open.
CREATE TABLE stays (k text, a timestamp, b timestamptz, period tsrange);
INSERT INTO stays
SELECT k, to_timestamp(a) AT TIME ZONE 'UTC', to_timestamp(b)
FROM (VALUES ('merged', 11, 13), ('merged', 12, 15), ('merged', 15, 16), ('no length', 12, 12), ('backwards', 15, 12),
             ('null', 12, NULL), ('infinite', 12, 'infinity'::float8), ('later', 12, 99),
             ('before since', 1, 5), ('across since', 5, 15)) v (k, a, b);
UPDATE stays SET period = tsrange(a, b AT TIME ZONE 'UTC', '[]') WHERE k IN ('merged', 'null');
SELECT phen_create('stay', since => to_timestamp(10));
CALL pg_temp.define('stay', $$
    input state s(k) from stays between a and b.  state as_state(K) := s(K).
    input dynamic d(k) from stays during period.  dynamic as_dynamic(K) := d(K).$$);
CALL phen_run('stay', to_timestamp(20));
SELECT pg_temp.detections('stay');

-- Partitioned tables, views and foreign tables, under names that need quotes.
CREATE SCHEMA "Mes données";
CREATE TABLE "Mes données"."Relevés" ("Capteur n°" int, "select" int) PARTITION BY RANGE ("select");
CREATE TABLE early PARTITION OF "Mes données"."Relevés" FOR VALUES FROM (0) TO (10);
CREATE TABLE later PARTITION OF "Mes données"."Relevés" DEFAULT;
INSERT INTO "Mes données"."Relevés" VALUES (1, 5), (1, 15);
CREATE VIEW shifted (k, t) AS SELECT "Capteur n°", "select" + 1 FROM "Mes données"."Relevés";
CREATE MATERIALIZED VIEW frozen AS SELECT k, t + 1 AS t FROM shifted;
CREATE EXTENSION file_fdw;
CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
CREATE FOREIGN TABLE outside (k int, t int) SERVER files OPTIONS (program 'echo 1,8', format 'csv');
SELECT phen_create('Ωmega');
CALL pg_temp.define('Ωmega', $$
    input event relevé("Capteur n°") from "Mes données"."Relevés" at "select".
    input event viewed(K) from PUBLIC.Shifted at T.
    input event copied(k) from frozen at t.
    input event fetched(k) from outside at t.
    event détecté(Numéro, Order) := (relevé(Numéro) or viewed(Numéro) or copied(Numéro) or fetched(Numéro)) and Order is 0.
    event table(Élan) := relevé(Élan).$$);
CALL phen_run('Ωmega');
SELECT pg_temp.detections('Ωmega');
SELECT numéro, "order" FROM "Ωmega".détecté LIMIT 1;
SELECT Élan FROM "Ωmega".table LIMIT 1;

SELECT count(phen_drop(stream)) FROM unnest('{clock,stay,Ωmega}'::text[]) stream;
SET client_min_messages = warning;
DROP TABLE clocks, stays;
DROP SCHEMA "Mes données" CASCADE;
DROP EXTENSION file_fdw CASCADE;
