-- Each operator of the language, on input small enough to check by eye.
\i test/regress/helpers.sql
CREATE TABLE marks (name text, t int);
INSERT INTO marks SELECT 'e', unnest('{1,2,5,10,12,14,30}'::int[]);
INSERT INTO marks SELECT 'f', unnest('{2,4,9,20}'::int[]);
CREATE TABLE spans (name text, a int, b int);
INSERT INTO spans VALUES ('s', 1, 9), ('s', 12, 14), ('s', 25, NULL), ('t', 4, 6), ('t', 9, 12), ('t', 20, 27);
\set inputs 'input event mark(name) from marks at t. input state span(name) from spans between a and b.'
\set inputs :inputs ' hidden event e := mark(e). hidden event f := mark(f).'
\set inputs :inputs ' hidden state s := span(s). hidden state t := span(t).'

SELECT phen_create('dense');
CALL pg_temp.define('dense', :'inputs' || $$
    event e_and_f := e and f.
    event e_or_f := e or f.
    event e_not_f := e and not f.
    event s_starts := start(s).
    event s_ends := end(s).
    event f_in_t := f in t.
    state maximal := e ~> f.
    state minimal := e ~>> f.
    state s_or_t := s union t.
    state s_and_t := s intersection t.
    state s_less_t := s complement t.
    state near := e <@ 3.
    state even := e =@ '2 seconds'.
    state far := e >=@ 3.
    state lively := e <@ 17.
    state long := filter(s, greater(6)).
    state short := filter(s, less(8)).
    state exact := filter(s, equal(8)).$$);
CALL phen_run('dense');
SELECT pg_temp.detections('dense');

-- Time alone makes an open interval long enough, and ends a run.
CALL phen_run('dense', to_timestamp(47));
SELECT pg_temp.detections('dense', 'lively', 'long');

-- Discrete time: input is rounded down, complement stays a tick clear, and "not" can stand alone.
SELECT phen_create('ticks', resolution => '1 second', since => to_timestamp(0)),
       phen_create('coarse', resolution => '5 seconds', since => to_timestamp(5));
CALL pg_temp.define('ticks', :'inputs' || 'state s_less_t := s complement t.');
CALL pg_temp.define('coarse', :'inputs' || 'event rounded := e. event no_e := not e. state rounded_t := t.');
CALL phen_run('ticks');
CALL phen_run('coarse');
SELECT pg_temp.detections('ticks');
SELECT pg_temp.detections('coarse');

-- Other spellings, a byte-order mark, CRLF, a no-break space and capitals. Each gives what its twin above did.
SELECT phen_create('spelt');
CALL pg_temp.define('spelt', E'\uFEFF' || :'inputs' || E'\r\nSTATE\u00A0maximal : e ↣ f. -- so\r\n' || $$
    event_phenomenon e_and_f : e ∧ f aand e.
    event_phenomenon e_or_f : e ∨ f.
    event e_not_f := e AND ¬f and tnot f and gtnot f and \+ f.
    state_phenomenon s_or_t := s ⊔ t.
    state s_and_t := s ⊓ t.
    state s_less_t := (s ∖ t) \ t.
    event compared := f and 1 =< 1 and 1 ≤ 2 and 2 ≥ 2 and 1 =:= 1 and 1 =\= 2 and 1 ≠ 2 and 1 != 2.
    dynamic_phenomenon met : s meets t.$$);
CALL phen_run('spelt');
SELECT pg_temp.detections('spelt');

-- The relations, with one case for each value of K.
CREATE TABLE sides (k text, side text, period tstzrange);
INSERT INTO sides
SELECT k, side, tstzrange(to_timestamp(a), to_timestamp(b))
FROM (VALUES ('apart', 'l', 1, 2), ('apart', 'l', 3, 4), ('apart', 'r', 6, 7), ('apart', 'r', 8, 9),
             ('touch', 'l', 1, 3), ('touch', 'r', 3, NULL), ('cross', 'l', 1, 5), ('cross', 'r', 3, 8),
             ('head', 'l', 1, 3), ('head', 'r', 1, 8), ('tail', 'l', 5, 8), ('tail', 'r', 1, 8),
             ('same', 'l', 2, 6), ('same', 'r', 2, 6), ('around', 'l', 1, NULL), ('around', 'r', 3, 4)) v (k, side, a, b);
SELECT phen_create('allen');
CALL pg_temp.define('allen', $$
    input dynamic d(k, side) from sides during period.
    dynamic is_before(K) := d(K, l) before d(K, r).
    dynamic is_meeting(K) := d(K, l) meets d(K, r).
    dynamic is_overlapping(K) := d(K, l) overlaps d(K, r).
    dynamic is_starting(K) := d(K, l) starts d(K, r).
    dynamic is_finishing(K) := d(K, l) finishes d(K, r).
    dynamic is_equal(K) := d(K, l) equals d(K, r).
    dynamic is_containing(K) := d(K, l) contains d(K, r).
    dynamic long(K) := filter(d(K, r), greater(6)) and K <> tail.$$);
CALL phen_run('allen');
SELECT pg_temp.detections('allen');

-- "before" pairs every port with every later one. Legs join successive calls only.
CREATE TABLE calls (v int, port text, a int, b int);
INSERT INTO calls VALUES (1, 'A', 0, 10), (1, 'B', 20, 30), (1, 'C', 40, 50);
SELECT phen_create('legs');
CALL pg_temp.define('legs', $$
    input state moored(v, port) from calls between a and b.
    hidden state at_sea(V) := end(moored(V, _)) ~> start(moored(V, _)).
    dynamic leg(V, A, B) := start(moored(V, B)) finishes (end(moored(V, A)) starts at_sea(V)).
    dynamic trip(V, A, B) := end(moored(V, A)) before start(moored(V, B)).$$);
CALL phen_run('legs');
SELECT pg_temp.detections('legs');
SELECT pg_temp.pending('legs');

-- Run second by second, the right of a `~>` merges intervals that a value from its left picks. Nothing starts when the
-- first of them leaves the window, and a complement is seen to start and end a tick away from what cuts it.
INSERT INTO spans VALUES ('u', 3, 16), ('v', 8, 28);
SELECT phen_create('borrowing', '1 second', '1 second', '1 second', to_timestamp(0));
CALL pg_temp.define('borrowing', :'inputs' || $$
    hidden state late(N) := span(N) and N > t.
    state unended(N) := mark(N) and N = e ~> start(late(M) and M <> N).
    state to_cut(N) := mark(N) and N = e ~> end(span(v) complement (span(M) and M = t and M <> N)).
    state to_resumption(N) := mark(N) and N = e ~> start(span(v) complement (span(M) and M = t and M <> N)).$$);
DO $$ BEGIN FOR second IN 1..35 LOOP CALL phen_run('borrowing', to_timestamp(second)); END LOOP; END $$;
SELECT pg_temp.detections('borrowing');

SELECT count(phen_drop(stream)) FROM unnest('{dense,ticks,coarse,spelt,allen,legs,borrowing}'::text[]) stream;
DROP TABLE marks, spans, sides, calls;
