-- All input at once, on a new installation.
\ir upgrade_streams.sql

-- The stream "sea" is not given to phen_maritime_upgrade, so it must keep the earlier commit's rules.
\if :maritime
    SELECT phen_drop('sea', cascade => true), phen_create('sea');
    CREATE VIEW sea.positions AS TABLE moved.positions;
    SET search_path = sea, moved, public;
    SELECT phen_define('sea', :'maritime_definitions');
    RESET search_path;
\endif

INSERT INTO ais SELECT * FROM feed;
SELECT format('CALL phen_run(%L)', stream) FROM phen_streams \gexec
