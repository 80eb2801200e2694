\set ECHO none
-- Drops what questions.sql made.
SELECT phen_drop('works') \gset
DROP TABLE reading, pump, shift;
