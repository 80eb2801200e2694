-- Whose rights phen_preview, phen_why and the drawings have.
\i test/regress/questions.sql
CREATE ROLE regress_keeper;
CREATE ROLE regress_analyst;
CREATE ROLE regress_deputy IN ROLE regress_keeper;
ALTER SCHEMA works OWNER TO regress_keeper;
GRANT SELECT ON reading, pump, shift TO regress_keeper;
CALL phen_run('works');
SELECT id AS hot_run FROM works.hot_run \gset

CREATE FUNCTION pg_temp.answers() RETURNS SETOF text
BEGIN ATOMIC
    SELECT split_part(call, '(', 1) || ': ' || pg_temp.failure('SELECT ' || call)
    FROM unnest(ARRAY[$$phen_preview('works', 'dynamic again(P) := hot_run(P).')$$,
                      format($$phen_why('works', 'hot_run', %s)$$, :hot_run),
                      $$phen_timeline('works', '{"p": 1}')$$, $$phen_graph('works')$$]) call;
END;

-- Each grant opens only what it should.
SET ROLE regress_analyst;
SELECT pg_temp.answers();
RESET ROLE;
GRANT USAGE ON SCHEMA works TO regress_analyst;
SET ROLE regress_analyst;
SELECT pg_temp.answers();
RESET ROLE;
GRANT SELECT ON ALL TABLES IN SCHEMA works TO regress_analyst;
SET ROLE regress_analyst;
SELECT pg_temp.answers();
RESET ROLE;
GRANT SELECT ON reading TO regress_analyst;
SET ROLE regress_analyst;
SELECT pg_temp.answers();
RESET ROLE;
GRANT SELECT ON pump TO regress_analyst;
SET ROLE regress_analyst;
SELECT pg_temp.answers();
RESET ROLE;

-- A table that the caller may not read has no lane and no explanation, whether or not the id exists.
REVOKE SELECT ON works.running FROM regress_analyst;
SET ROLE regress_analyst;
SELECT pg_temp.svg(phen_timeline('works', '{"p": 1}'), '//s:g[@class="lane"]/s:text');
SELECT DISTINCT pg_temp.failure(format($$SELECT phen_why('works', 'running', %s)$$, id)) FROM generate_series(0, 9) id;
SELECT count(*) FROM phen_why('works', 'hot_run', :hot_run);
RESET ROLE;

-- Row security hides from an answer what it hides from the caller.
BEGIN;
ALTER TABLE reading ENABLE ROW LEVEL SECURITY;
CREATE POLICY cool ON reading TO regress_analyst USING (heat < 90);
SET ROLE regress_analyst;
SELECT pg_temp.preview('works', 'event seen(Heat) := reading(1, _, Heat).');
SELECT pg_temp.why('works', 'hot_run', :hot_run);
RESET ROLE;
ALTER TABLE works.hot_run ENABLE ROW LEVEL SECURITY;
SET ROLE regress_analyst;
SELECT pg_temp.svg(phen_timeline('works', '{"p": 1}'), '//s:g[@class="lane"]/s:text');
SELECT pg_temp.failure(format($$SELECT phen_why('works', 'hot_run', %s)$$, :hot_run)) LIKE '%has no detection%';
ROLLBACK;

-- The owner's code, in a condition, a view and a policy, notes whom it runs as.
SET ROLE regress_keeper;
CREATE TABLE works.notes (note text);
CREATE FUNCTION works.write_note() RETURNS void LANGUAGE sql AS 'INSERT INTO works.notes VALUES (user)';
CREATE FUNCTION works.probe(place text, value integer) RETURNS boolean STABLE LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('test.place', true) = place THEN
        RAISE '% runs as %', place, current_user;
    ELSIF current_setting('test.place', true) = 'write' THEN
        PERFORM works.write_note();
    END IF;
    RETURN true;
END $$;
CREATE VIEW works.probed AS SELECT * FROM reading WHERE works.probe('view', pump);
SELECT count(*) FROM phen_define('works', $$
    input event reading(pump, rpm, heat) from works.probed at ts.
    dynamic hot_run(P) := (running(P) contains too_hot(P)) and works.probe('condition', P).$$);
CALL phen_run('works');
ALTER TABLE works.hot_run ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY probed ON works.hot_run USING (works.probe('policy', p));
GRANT ALL ON ALL TABLES IN SCHEMA works TO regress_analyst;

-- A superuser, or a member of the owner, has only the owner's rights.
RESET ROLE;
SET test.place = 'condition';
SELECT pg_temp.answers();
SET test.place = 'view';
SELECT pg_temp.answers();
SET test.place = 'policy';
SELECT pg_temp.answers();
SET ROLE regress_deputy;
SET test.place = 'condition';
SELECT pg_temp.answers();

-- The owner's code never runs with any other caller's rights.
SET ROLE regress_analyst;
SELECT pg_temp.answers();

-- A superuser's does, and what the caller types, but nothing is written.
RESET ROLE;
ALTER FUNCTION works.probe OWNER TO current_user;
ALTER FUNCTION works.write_note OWNER TO current_user;
SET ROLE regress_analyst;
SELECT pg_temp.answers();
SET test.place = 'typed';
SELECT pg_temp.preview('works', $$event e(P) := too_hot(P) and works.probe('typed', P).$$);
SET test.place = 'write';
SELECT pg_temp.answers();
SET ROLE regress_deputy;
SELECT pg_temp.answers();
SELECT current_user, current_setting('transaction_read_only');
RESET test.place;

-- Nor does it run from a view: as a volatile call, inlined, as its definer, in a domain, or in the planner.
SET ROLE regress_keeper;
CREATE FUNCTION works.inlined(integer) RETURNS boolean IMMUTABLE LANGUAGE sql RETURN $1 > 0;
CREATE FUNCTION works.definer(integer) RETURNS boolean STABLE SECURITY DEFINER LANGUAGE sql RETURN $1 > 0;
CREATE DOMAIN works.checked AS integer CHECK (works.inlined(VALUE));
CREATE FUNCTION works.estimated(integer, integer) RETURNS boolean STABLE LANGUAGE plpgsql
AS $$BEGIN RAISE 'the planner runs it as %', current_user; END$$;
CREATE OPERATOR works.=== (FUNCTION = works.estimated, LEFTARG = integer, RIGHTARG = integer, RESTRICT = eqsel);
RESET ROLE;
ANALYZE reading;
CREATE FUNCTION pg_temp.through_view(condition text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RESET ROLE;
    EXECUTE 'CREATE OR REPLACE VIEW works.probed AS SELECT * FROM reading WHERE ' || condition;
    SET ROLE regress_analyst;
    RETURN split_part(pg_temp.failure($q$SELECT phen_preview('works', 'event e(P) := too_hot(P).')$q$), E'\n', 1);
END $$;
SELECT pg_temp.through_view(condition)
FROM unnest(ARRAY['pump > 0', $$pg_notify('leak', pump::text) IS NOT NULL$$, 'works.inlined(pump)', 'works.definer(pump)',
                  'pump::works.checked > 0', 'pump OPERATOR(works.===) 1']) condition;
SELECT current_user, works.inlined(1), works.definer(1), random() < 1;

-- The planner tries operators on the statistics of columns, of indexed expressions and of groups of columns.
RESET ROLE;
CREATE OPERATOR works.=!= (FUNCTION = pg_try_advisory_lock, LEFTARG = integer, RIGHTARG = integer, RESTRICT = eqsel);
CREATE INDEX ON reading ((pump + 1));
CREATE STATISTICS reading_pairs (mcv) ON pump, (pump + 2) FROM reading;
ANALYZE reading;
SELECT pg_temp.through_view(condition)
FROM unnest(ARRAY['pump OPERATOR(works.=!=) 1', '(pump + 1) OPERATOR(works.=!=) 2',
                  'pump OPERATOR(works.=!=) 3 AND (pump + 2) OPERATOR(works.=!=) 3']) condition;
SELECT DISTINCT objid AS called_with FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid() ORDER BY 1;

-- phen_pending shows nothing of a table whose rows a policy picks.
RESET ROLE;
CREATE OR REPLACE VIEW works.probed AS TABLE reading;
CALL phen_run('works');
SELECT count(*) FROM phen_pending('works');
SET ROLE regress_analyst;
SELECT count(*) FROM phen_pending('works');
RESET ROLE;
ALTER TABLE works.hot_run DISABLE ROW LEVEL SECURITY;
SET ROLE regress_analyst;
SELECT count(*) FROM phen_pending('works');

RESET ROLE;
DROP OWNED BY regress_analyst;
SET client_min_messages = warning;
SELECT phen_drop('works', cascade => true);
DROP TABLE reading, pump, shift;
DROP ROLE regress_deputy, regress_analyst, regress_keeper;
