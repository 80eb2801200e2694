-- Machine sensors: which production runs overheated, and where did a sensor fall silent?
-- It needs no PostGIS. In an empty database: psql -f examples/machines.sql
\set ON_ERROR_STOP on
CREATE EXTENSION IF NOT EXISTS phen;

CREATE TABLE machines (machine text PRIMARY KEY, max_celsius real);
INSERT INTO machines VALUES ('lathe', 70), ('press', 90);

CREATE TABLE readings (machine text, ts timestamptz, rpm int, celsius real);
INSERT INTO readings
SELECT machine, timestamptz '2024-03-04 08:00+00' + minute * interval '1 minute', rpm, celsius
FROM (VALUES ('lathe', 0, 0, 20), ('lathe', 5, 900, 45), ('lathe', 10, 900, 74), ('lathe', 15, 900, 78),
             ('lathe', 20, 600, 66), ('lathe', 25, 0, 50), ('lathe', 30, 0, 35),
             ('press', 0, 300, 80), ('press', 5, 300, 85), ('press', 30, 0, 40)) AS r (machine, minute, rpm, celsius);

SELECT phen_create('plant', step => '5 minutes');
SELECT * FROM phen_define('plant', $$
    input event reading(machine, rpm, celsius) from readings at ts.
    input static rating(machine, max_celsius) from machines.

    state running(Machine) := reading(Machine, Rpm, _) and Rpm > 0 ~> reading(Machine, _, _).

    hidden state hot(Machine) :=
        reading(Machine, _, Celsius) and rating(Machine, Most) and Celsius > Most ~> reading(Machine, _, _).

    dynamic overheated_run(Machine) := running(Machine) contains filter(hot(Machine), greater('5 minutes')).

    state silent(Machine) := reading(Machine, _, _) >=@ '15 minutes'.
$$);
CALL phen_run('plant');

-- The lathe, from 08:05 to 08:25.
SELECT machine, start_time, end_time FROM plant.overheated_run;

-- The press, from 08:05 to 08:30.
SELECT machine, start_time, end_time FROM plant.silent;
