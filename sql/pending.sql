-- phen_pending.
\i test/regress/helpers.sql

-- Every relation, at time 10 and once all has ended. K names the case.
CREATE TABLE sides (k text, side text, a int, b int);
INSERT INTO sides VALUES ('left open', 'l', 1, 20), ('left closed', 'l', 1, 3), ('right open', 'r', 2, 20),
    ('left first', 'l', 1, 20), ('left first', 'r', 2, 15), ('right first', 'l', 2, 20), ('right first', 'r', 1, 20),
    ('together', 'l', 1, 20), ('together', 'r', 1, 20), ('left ends now', 'l', 1, 10);
SELECT phen_create('waiting');
CALL pg_temp.define('waiting', $$
    input state s(k, side) from sides between a and b.
    dynamic is_before(K) := s(K, l) before s(K, r).
    dynamic is_meeting(K) := s(K, l) meets s(K, r).
    dynamic is_overlapping(K) := s(K, l) overlaps s(K, r).
    dynamic is_starting(K) := s(K, l) starts s(K, r).
    dynamic is_finishing(K) := s(K, l) finishes s(K, r).
    dynamic is_equal(K) := s(K, l) equals s(K, r).
    dynamic is_containing(K) := s(K, l) contains s(K, r).
    dynamic brief(K) := filter(is_before(K), less(5)).
    dynamic chosen(K) := is_before(K) and K = together.$$);
CALL phen_run('waiting', to_timestamp(10));
SELECT pg_temp.detections('waiting');
SELECT pg_temp.pending('waiting');
CALL phen_run('waiting', to_timestamp(10000));
SELECT pg_temp.detections('waiting');
SELECT pg_temp.pending('waiting');

SELECT phen_drop('waiting');
SELECT phen_pending('waiting');
DROP TABLE sides;
