\set ECHO none
-- Included by the tests of phen_preview, phen_why and the drawings. Their times are seconds from the Unix epoch.
SET timezone = 'UTC';
SET datestyle = 'ISO';
\pset tuples_only on
\pset format unaligned
\set SHOW_CONTEXT never

CREATE FUNCTION pg_temp.span(during tstzrange) RETURNS text
RETURN '[' || extract(epoch FROM lower(during))::int || ',' ||
       coalesce(extract(epoch FROM upper(during))::int::text, '') || ']';

CREATE FUNCTION pg_temp.preview(stream text, definition text, wanted tstzrange DEFAULT NULL) RETURNS SETOF text
BEGIN ATOMIC
    SELECT arguments || ' ' || pg_temp.span(during)
    FROM (SELECT arguments::text, during FROM phen_preview(stream, definition, wanted)) found;
END;

CREATE FUNCTION pg_temp.why(stream text, name text, id bigint) RETURNS SETOF text
BEGIN ATOMIC
    SELECT concat_ws('  ', repeat('. ', depth) || formula, arguments, pg_temp.span(during))
    FROM phen_why(stream, name, id);
END;

\ir failure.sql

-- The text of the elements that a path selects, as an XML parser reads them.
CREATE FUNCTION pg_temp.svg(document text, path text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY SELECT content FROM XMLTABLE(XMLNAMESPACES('http://www.w3.org/2000/svg' AS s), (path)
                                              PASSING XMLPARSE(DOCUMENT document) COLUMNS content text PATH '.');
END
$$;

-- Pump 1 runs twice, and overheats in its first run. Pump 2 is still running.
CREATE TABLE reading (pump integer, ts bigint, rpm integer, heat integer);
INSERT INTO reading VALUES (1, 10, 0, 20), (1, 20, 900, 30), (1, 30, 950, 95), (1, 40, 900, 60), (1, 50, 0, NULL),
                           (1, 70, 800, 30), (1, 80, 0, 25), (2, 25, 700, 30), (2, 90, 700, 40);
CREATE TABLE pump (id, site, heat_limit) AS VALUES (1, 'north', 90), (2, 'south', 80);
CREATE TABLE shift (pump, crew, since, until) AS
VALUES (1, 'red', 0, 35), (1, 'blue', 35, 60), (1, 'blue', 40, 45), (2, 'red', 0, NULL);
SELECT phen_create('works', step => '1 second') \gset
SELECT count(*) FROM phen_define('works', $$
    input event reading(pump, rpm, heat) from reading at ts.
    input state shift(pump, crew) from shift between since and until.
    input static pump(id, site, heat_limit) from pump.
    state running(P) := reading(P, Rpm, _) and Rpm > 0 ~> reading(P, _, _).
    hidden event too_hot(P) := reading(P, _, Heat) and pump(P, _, Most) and Heat > Most.
    dynamic hot_run(P) := running(P) contains too_hot(P).
$$) \gset
\set ECHO all
