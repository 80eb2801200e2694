-- Leaves everything that a release stores: working memory, history, a purge and changes that wait for a run.
\ir upgrade_streams.sql

CREATE TABLE late AS
SELECT * FROM feed
WHERE mmsi % 4 = 0 AND ts BETWEEN timestamptz :'stopped_at' - interval '4 hours' AND timestamptz :'stopped_at' - interval '1 hour';
INSERT INTO ais SELECT * FROM feed WHERE ts <= :'stopped_at' AND (mmsi, ts) NOT IN (SELECT mmsi, ts FROM late);
SELECT format('CALL phen_run(%L, %L)', stream, :'stopped_at') FROM phen_streams \gexec

-- Without this input, only what was stored can give the right results.
DELETE FROM ais WHERE ts < timestamptz :'stopped_at' - interval '6 hours';
INSERT INTO ais SELECT * FROM late;
