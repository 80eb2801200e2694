-- What phen_define refuses: SQLSTATE, message, position and hint.
\i test/regress/helpers.sql
CREATE TABLE reports (v int, speed real, note text, ts timestamptz);
SELECT phen_create('errors');
CALL pg_temp.define('errors', $$
    input event report(v, speed, note) from reports at ts.
    input static known(v) from reports.
    state slow(V) := report(V, S, _) and S < 1 ~> report(V, _, _).
    dynamic again(V) := slow(V) before slow(V).$$);
PREPARE try AS SELECT pg_temp.refusal('errors', $1);

-- Syntax.
EXECUTE try(E'event a(V) := report(V, _, _).\nevent b(V) :=\n    report(V, _, _) and and a(V).');
EXECUTE try('event a(V) := report(V, _, _)');
EXECUTE try('state a(V) := slow(V) union slow(V) intersection slow(V).');
EXECUTE try('fast(V) :- report(V, _, _).');
EXECUTE try('state a(V) := report(V, _, _) <@ collector(60, [], same).');
EXECUTE try($$event a(V) := report(V, _, N) and N like 'a%'.$$);
EXECUTE try('event a(V) := report(V, S, _) and S is not null.');

-- Unknown and repeated names.
EXECUTE try('event a(V) := reprot(V, _, _).');
EXECUTE try('event a(V) := report(V, S, _) and sqrtt(S) > 1.');
EXECUTE try('event a(V) := report(vessel: V).');
EXECUTE try('event a(V) := report(V, S, _) and S > $top.');
EXECUTE try('event a(V) := report(V, S, _) and S::flaot > 1.');
EXECUTE try('input event a(v) from nowhere at ts.');
EXECUTE try('input event a(sped) from reports at ts.');
EXECUTE try('event a(V) := start(slow(V)). event a(V) := end(slow(V)).');
EXECUTE try('event a(V) := report(V, v: V).');

-- Arity.
EXECUTE try('event a(V) := report(V, _).');
EXECUTE try('event a(V) := report(V, S, _) and abs(S, S) > 1.');

-- Kinds.
EXECUTE try('state a(V) := report(V, _, _).');
EXECUTE try('event a(V) := report(V, _, _) and slow(V).');
EXECUTE try('event a(V) := start(report(V, _, _)).');
EXECUTE try('state a(V) := slow(V) union again(V).');
EXECUTE try('dynamic a(V) := report(V, _, _) meets slow(V).');
EXECUTE try('event a(V) := known(V).');
EXECUTE try('event a(V) := known(V) and not report(V, _, _).');
EXECUTE try('event a(V) := report(V, 1 + 1, _).');

-- Types and values.
EXECUTE try('event a(V) := report(V, _, V).');
EXECUTE try('event a(V) := report(V, _, N) and N > 1.');
EXECUTE try('event a(V) := report(V, S, _) and S + 1.');
EXECUTE try('event a(V) := report(V, fast, _).');
EXECUTE try('input event a(v) from reports at note.');
EXECUTE try('input state a(v) from reports during ts.');
EXECUTE try($$state a(V) := filter(slow(V), greater('1 month')).$$);
EXECUTE try('state a(V) := report(V, _, _) <@ -5.');
EXECUTE try($$state a(V) := report(V, _, _) <@ ''.$$);
EXECUTE try('event a(V) := report(V, 1, _) and report(7.5, _, _).');
EXECUTE try($$event a(V) := report(V, _, _) and V is any '{1,2}'.$$);

-- Sources.
CREATE TEMP TABLE scratch (ts timestamptz);
CREATE INDEX reports_ts ON reports (ts);
EXECUTE try('input event a from pg_temp.scratch at ts.');
EXECUTE try('input event a from reports_ts at ts.');

-- Functions that a condition cannot call.
EXECUTE try('event a(V) := report(V, S, _) and S > random().');
EXECUTE try('event a(V) := report(V, S, _) and S > avg(S).');
EXECUTE try('event a(V) := report(V, _, _) and V = generate_series(1, 2).');

-- Variables without values.
EXECUTE try('event a(V, W) := report(V, _, _).');
EXECUTE try('event a(V) := report(V, S, _) and S > Top.');
EXECUTE try('event a(V, S) := report(V, S, _) or start(slow(V)).');
EXECUTE try('event a(V, S) := start(slow(V)) and not report(V, S, _).');
EXECUTE try('state a(V, S) := start(slow(V)) ~> report(V, S, _).');
EXECUTE try('state a(V, W) := slow(V) complement slow(W).');
EXECUTE try('event a(V) := report(V, S, _) and S > prev(S).');

-- Cycles, also through a stored definition.
EXECUTE try('state a(V) := a(V).');
EXECUTE try('state a(V) := b(V). state b(V) := c(V). state c(V) := slow(V) union a(V).');
EXECUTE try('event report(V, S, N) := start(slow(V)) and S is 1 and N is 2.');

-- Columns.
EXECUTE try('event a(StartTime) := report(StartTime, _, _).');
EXECUTE try('event a(ID) := report(ID, _, _).');
EXECUTE try('event a(Xmin) := report(Xmin, _, _).');
EXECUTE try('event a(PortA, Port_a) := report(PortA, Port_a, _).');

-- None of that changed anything.
SELECT name, definition FROM phen_phenomena WHERE stream = 'errors' ORDER BY name;
SELECT relname FROM pg_class WHERE relnamespace = 'errors'::regnamespace AND relkind IN ('r', 'v') ORDER BY 1;

-- A client gets the position as the detail.
SELECT phen_define('errors', 'event a(V) := reprot(V, _, _).');
SELECT phen_drop('errors');
DROP TABLE reports;
