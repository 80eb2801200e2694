-- Updates the extensions and carries on: for one step, and then to the end.
SET client_min_messages = warning;
ALTER EXTENSION phen UPDATE;
-- A new text with the same meaning, before any run has converted what is stored.
SELECT phen_define('reworded', 'state stopped(Vessel) := ais(Vessel, Slow, _) and 0.5 >= Slow ~> ais(Vessel, _, _).');
\if :maritime
    ALTER EXTENSION phen_maritime UPDATE;
    SELECT phen_maritime_upgrade('moved');
\endif

INSERT INTO ais SELECT * FROM feed WHERE ts > :'stopped_at';
SELECT format('CALL phen_run(%L, %L)', stream, query_time + step) FROM phen_streams \gexec
SELECT format('CALL phen_run(%L)', stream) FROM phen_streams \gexec
