-- All input at once, on a new installation.
\ir upgrade_streams.sql

INSERT INTO ais SELECT * FROM feed;
SELECT format('CALL phen_run(%L)', stream) FROM phen_streams \gexec
