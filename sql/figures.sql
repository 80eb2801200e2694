-- The two figures of the paper that introduced the language, with their x coordinates as times.
\i test/regress/helpers.sql

-- A query at 300, and one at 400 whose window starts at 260. The input behind it is not needed again.
CREATE TABLE track (what text, v text, place text, a int, b int);
INSERT INTO track VALUES ('moored', 'v', 'a', 100, 120), ('underway', 'v', NULL, 140, 200),
    ('fishing', 'v', 'f', 160, 180), ('moored', 'v', 'b', 220, 240), ('underway', 'v', NULL, 280, 360),
    ('fishing', 'v', 'f', 320, 340), ('moored', 'v', 'b', 380, 400);
SELECT phen_create('figure', step => '100 s', window_size => '140 s');
CALL pg_temp.define('figure', $$
    input state track(what, v, place) from track between a and b.
    dynamic fishing_trip(V, A, F, B) :=
        end(track(moored, V, A))
        before (track(underway, V, _) contains track(fishing, V, F))
        before start(track(moored, V, B)).$$);
SELECT pg_temp.pending('figure');
CALL phen_run('figure', to_timestamp(300));
SELECT pg_temp.seconds(window_start) FROM phen_streams WHERE stream = 'figure';
SELECT pg_temp.detections('figure');
SELECT pg_temp.pending('figure');
DELETE FROM track WHERE b < 260;
CALL phen_run('figure', to_timestamp(400));
SELECT pg_temp.detections('figure');
SELECT pg_temp.pending('figure');

-- Union, intersection and complement.
CREATE TABLE holds (formula, a, b) AS VALUES ('phi', 90, 170), ('phi', 210, 290), ('psi', 130, 250);
SELECT phen_create('operators');
CALL pg_temp.define('operators', $$
    input state holds(formula) from holds between a and b.
    state either : holds(phi) ⊔ holds(psi).
    state together : holds(phi) ⊓ holds(psi).
    state alone : holds(phi) ∖ holds(psi).$$);
CALL phen_run('operators');
SELECT pg_temp.detections('operators');

SELECT phen_drop('figure'), phen_drop('operators');
DROP TABLE track, holds;
