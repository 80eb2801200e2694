-- What `make demo` runs. By hand, from the top of the checkout, in an empty database: psql -f examples/demo.sql
\set ON_ERROR_STOP on

\echo
\echo Simulating 12 vessels that each report once a minute for 25 hours.
\set vessels 12
\set reports 1500
\ir ../bench/fleet.sql

\echo
\echo Defining the phenomena of examples/paper.phen:
CREATE EXTENSION phen;
SELECT phen_create('sea') \gset
\set definitions `cat examples/paper.phen`
SELECT * FROM phen_define('sea', :'definitions');

CALL phen_run('sea');

\echo The first trips between two ports, joined to the ports table:
SELECT trip.vessel, origin.name AS origin, destination.name AS destination, trip.start_time, trip.end_time,
       round(ST_Distance(ST_Centroid(origin.area)::geography, ST_Centroid(destination.area)::geography) / 1000) AS km
FROM sea.trip
JOIN ports origin ON origin.name = trip.port_a
JOIN ports destination ON destination.name = trip.port_b
WHERE origin.id <> destination.id
ORDER BY trip.start_time, trip.vessel
LIMIT 8;

\echo The first trips on which a fishing vessel crossed a fishing area:
SELECT vessel, port_a, area, port_b, start_time, end_time
FROM sea.fishing_trip
ORDER BY start_time, vessel, end_time
LIMIT 8;

\if :{?timeline}
\else
    \set timeline timeline.svg
\endif
SELECT min(vessel) AS fishing_vessel FROM sea.fishing_trip \gset
SELECT phen_timeline('sea', jsonb_build_object('vessel', :fishing_vessel)) \g (format=unaligned tuples_only) :timeline
\echo The timeline of fishing vessel :fishing_vessel is in :timeline
\echo

\echo Handing the stream to the background worker, and inserting one report of a new vessel at rest in port 7.
SELECT phen_schedule('sea', every => '1 second') \gset
INSERT INTO ais (mmsi, ts, sog, geom)
SELECT 299999999, (SELECT max(ts) FROM ais) + interval '1 second', 0, ST_Centroid(area)
FROM ports WHERE name = 'port 7';

DO $$
DECLARE
    deadline timestamptz := clock_timestamp() + interval '1 minute';
BEGIN
    WHILE NOT EXISTS (SELECT FROM sea.moored WHERE vessel = 299999999) LOOP
        IF clock_timestamp() > deadline THEN
            RAISE 'the worker did not detect the new report within a minute'
                USING HINT = 'See status and last_error in phen_streams.';
        END IF;
        PERFORM pg_sleep(0.1);
    END LOOP;
END
$$;

\echo With no further call, it is a detection, open until the vessel leaves:
SELECT vessel, port, start_time, end_time FROM sea.moored WHERE vessel = 299999999;
