-- Streams over a fleet whose reports wait in the table "feed".
SET client_min_messages = warning;
\set vessels 12
\set reports 1800
\ir ../../bench/fleet.sql
ALTER TABLE ais RENAME TO feed;
CREATE TABLE ais (LIKE feed);
CREATE INDEX ON ais (ts);

CREATE EXTENSION phen;
SELECT phen_create('paper'), phen_create('reworded');
SELECT phen_define(stream, :'definitions') FROM unnest('{paper,reworded}'::text[]) stream;
\if :maritime
    CREATE EXTENSION phen_maritime;
    SELECT phen_maritime_setup(stream, positions => 'ais', vessels => 'vessels', ports => 'ports',
                               fishing_areas => 'fishing_areas')
    FROM unnest('{sea,moved}'::text[]) stream;
\endif
