-- The examples in the README and the manual run, and give what they show.
SET timezone = 'UTC';
SET datestyle = 'ISO';
\set ECHO none

\set page README.md
\set count 1
\i test/regress/page.sql
\set count 0
\set page docs/language.md
\i test/regress/page.sql
\set page docs/counting.md
\i test/regress/page.sql
\set page docs/sql-reference.md
\i test/regress/page.sql
\set page docs/past.md
\i test/regress/page.sql
\set page docs/alerts.md
\i test/regress/page.sql
\set page docs/errors.md
\i test/regress/page.sql

DROP VIEW story;
SELECT count(phen_drop(stream)) AS dropped FROM unnest('{sea,store,tanks,hotels,bay,cars,watch}'::text[]) stream;
DROP TABLE ais, rooms, readings, openings, settings, levels, stays, reports, limits, trips, fixes;
