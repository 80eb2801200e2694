-- Variables, constants, conditions and parameters.
\i test/regress/helpers.sql
CREATE TABLE cars (car int, t int, speed numeric, road text);
INSERT INTO cars VALUES (1, 10, 0, 'lane'), (1, 20, 4, 'lane'), (1, 30, 50, 'King''s Way'), (1, 40, 52, NULL),
                        (2, 10, NULL, 'lane'), (2, 20, 70, 'bypass'), (NULL, 30, 5, 'lane');
CREATE TABLE roads (road text, top int, tags text[]);
INSERT INTO roads VALUES ('lane', 3, '{narrow,unlit,NULL}'), ('bypass', 100, NULL);
SELECT phen_create('terms', step => '5 s', window_size => '5 s');
CALL pg_temp.define('terms', $$
    input event car(car, speed, road) from cars at t.
    input static road(road, top, tags) from roads.

    event by_name(Car) := car(road: lane, car: Car).
    event by_text(Car) := car(Car, road: 'King''s Way').
    event by_number(Car) := car(Car, 4.0, _).
    % NULL matches _ and a variable used once, but no variable of the head or used twice.
    event any_speed(Car) := car(Car, Unused, _).
    event any_car := car(_, 5, _).
    event some_speed(Car) := car(Car, S, _) and car(Car, S, _).
    event never_null(Car) := car(Car, S, _) and coalesce(S, -1) = -1.

    event arithmetic(Car) := car(Car, S, _) and (S + 2) * 2 / 4 = 3 and -S ^ 2 > 0 and mod(S::int, 2) = 0.
    event logic(Car) := (S < 1 or not (S < 60 and upper(R) <> 'X')) and car(Car, S, R).
    event speeding(Car, Road) := car(Car, S, Road) and road(Road, Top, _) and S > Top.
    event unmapped(Car) := car(Car, _, R) and not road(R, _, _).
    event in_utc(Car) := car(Car, 0, _) and to_char(to_timestamp(0), 'HH24') = '00'.
    event meeting(A, B) := car(A, _, R) and car(B, _, R) and A < B.
    event band(Car, Band) := car(Car, S, _) and Band is floor(S / 50)::int.
    event tagged(Car, Tag) := car(Car, 0, R) and road(R, _, Tags) and Tag is any Tags.
    event slowest(Car) := car(Car, S, _) and not (car(_, Other, _) and Other < S) and S > 1.
    state steady(Car) := car(Car, S, _) <@ 60 with abs(S - prev(S)) < 6.
    state on_road(Car, Road) := car(Car, _, Road) ~> car(Car, _, _).
    state on_any_road(Car) := on_road(Car, _).
    state on_mapped_road(Car) := on_road(Car, R) and road(R, _, _).
    event sets_off(Car) := start(on_road(Car, _)).$$);
SET timezone = 'Asia/Tokyo';
CALL phen_run('terms');
SELECT pg_temp.detections('terms');

-- One variable has one value on both sides.
CALL pg_temp.define('terms', 'state stuck(C) := car(C, S, _) and S <= 0.5 ~> car(C, S, _) and S > 0.5.');
CALL phen_run('terms');
SELECT pg_temp.detections('terms', 'stuck');

-- A change to a static input applies from the window on, and to the past after phen_refresh.
UPDATE roads SET top = 60 WHERE road = 'bypass';
INSERT INTO cars VALUES (2, 50, 70, 'bypass');
CALL phen_run('terms');
SELECT pg_temp.detections('terms', 'speeding');
CALL phen_refresh('terms');
SELECT pg_temp.detections('terms', 'speeding');

-- A changed parameter applies to the past at the next run.
CREATE TABLE settings (name text, value numeric);
INSERT INTO settings VALUES ('fast', 60), ('gap', 11), ('watched', 2.00);
CALL pg_temp.define('terms', $$
    input parameters setting(name, value) from settings.
    event fast(Car) := car(Car, S, _) and S > $fast.
    state heard := car($watched, _, _) <@ $gap.$$);
CALL phen_run('terms');
SELECT pg_temp.detections('terms', 'fast', 'heard');
UPDATE settings SET value = CASE name WHEN 'fast' THEN 51 WHEN 'gap' THEN 31 ELSE value END;
CALL phen_run('terms');
SELECT pg_temp.detections('terms', 'fast', 'heard');
INSERT INTO settings VALUES ('fast', 1);
CALL phen_run('terms');
DELETE FROM settings WHERE name = 'fast';
CALL phen_run('terms');
SELECT phen_undefine('terms', 'fast');
CALL phen_run('terms');
SELECT phen_undefine('terms', 'setting');

-- An error in a condition stops the run, and names the condition.
CALL pg_temp.define('terms', 'event broken(C) := car(C, S, _) and 1 / S > 0.');
DO $$
DECLARE
    context text;
BEGIN
    CALL phen_run('terms');
EXCEPTION WHEN division_by_zero THEN
    GET STACKED DIAGNOSTICS context = PG_EXCEPTION_CONTEXT;
    RAISE NOTICE '%', substring(context FROM '(?n)while evaluating.*');
END
$$;

SELECT phen_drop('terms');
DROP TABLE cars, roads, settings;
