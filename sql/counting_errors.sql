-- What people first write for waiting and counting, and the form that each message shows.
\i test/regress/helpers.sql
CREATE TABLE tries (k int, p real, note text, doc json, ts timestamptz);
SELECT phen_create('tries');
CALL pg_temp.define('tries', $$
    input event e(k, p) from tries at ts.
    input event a(k) from tries at ts.
    input event b(k) from tries at ts.
    input event n(k, note, doc) from tries at ts.
    state s(K) := a(K) ~> b(K).
    state level(K, P) := e(K, P) ~> e(K, _).$$);
PREPARE try AS SELECT pg_temp.refusal('tries', $1);

EXECUTE try($$state x(K) := count(a(K)) >= 5.$$);
EXECUTE try($$state x(K) := a(K) over 60 with count(*) >= 5.$$);
EXECUTE try($$state x(K) := a(K) ~> '5 minutes'.$$);
EXECUTE try($$state x(K) := s(K) and duration(s(K)) > 600.$$);
EXECUTE try($$state x(K) := duration(s(K)) > 600.$$);
EXECUTE try($$state x(K) := s(K) > '48 hours'.$$);
EXECUTE try($$event x(K) := start(s(K)) + '48 hours'.$$);
EXECUTE try($$dynamic x(K) := a(K) before not b(K).$$);
EXECUTE try($$event x(K) := e(K, P) and P > lag(P).$$);
EXECUTE try($$event x(K) := e(K, P) with P > lag(P).$$);
EXECUTE try($$dynamic x(K) := a(K) before b(K) within '5 minutes'.$$);
EXECUTE try($$dynamic x(K) := a(K) followed by b(K).$$);
EXECUTE try($$state hot(K) := e(K, P) and P > 5.$$);

-- An aggregate of a wrong type.
EXECUTE try($$state x(K) := n(K, Note, _) over 60 with sum(Note) > 1.$$);
EXECUTE try($$state x(K, D) := n(K, _, Doc) over 60 with D is max(Doc).$$);
-- In the wrong form.
EXECUTE try($$event x(K) := e(K, P) with avg(P) > 1.$$);
EXECUTE try($$state x(K) := level(K, P) with first(P) > 1.$$);
EXECUTE try($$state x(K) := level(K, _) with count() > 1.$$);
EXECUTE try($$state x(K) := e(K, P) over 60 with prev(P) > 1.$$);
EXECUTE try($$state x(K) := a(K) over s(K) with seconds() > 1.$$);
EXECUTE try($$state x(K) := s(K) over 60 with count() > 1.$$);
EXECUTE try($$state x(K) := a(K) over b(K) with count() > 1.$$);
EXECUTE try($$state x(K) := a(K) over 60.$$);
EXECUTE try($$state x(K) := e(K, P) over 60 with sum(avg(P)) > 1.$$);
-- With the wrong variables.
EXECUTE try($$state x(K) := a(K) over 60 with count(K) > 1.$$);
EXECUTE try($$event x(K, P) := e(K, P) with P > prev(P).$$);
EXECUTE try($$state x(K) := e(K, P) over 60 with P > avg(P).$$);
EXECUTE try($$state x(K) := a(K) over s(_) with count() > 1.$$);
EXECUTE try($$input event x(k as v, p as v) from tries at ts.$$);

SELECT phen_drop('tries');
DROP TABLE tries;
