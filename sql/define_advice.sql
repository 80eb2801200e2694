-- What phen_define accepts, but warns of.
\i test/regress/helpers.sql
SELECT phen_create('advice');

-- A large source needs indexes on its times. Those that it has are not asked for.
CREATE TABLE "Big" (k int, "From" timestamptz, until timestamptz, period tstzrange) WITH (fillfactor = 10);
INSERT INTO "Big" SELECT generate_series(1, 15000);
CREATE INDEX ON "Big" (k, "From");
\set text 'input event e(k) from "Big" at "From". input state s(k) from "Big" between "From" and until.'
\set text :text ' input state r(k) from "Big" during period. input static f(k) from "Big".'
CALL pg_temp.define('advice', :'text');
CREATE INDEX ON public."Big" ("From");
CREATE INDEX ON public."Big" USING gist (period);
CREATE INDEX ON public."Big" (lower(period));
CALL pg_temp.define('advice', :'text');

-- Unix times in milliseconds.
CREATE TABLE clicks AS SELECT true AS paid, 'null' AS page, 1700000000000 AS ms, 1700000000 AS s;
CALL pg_temp.define('advice', 'input event click(paid, page) from clicks at ms.');
CALL pg_temp.define('advice', 'input event click(paid, page) from clicks at s.');

-- SQL's constants, where they are variables and text.
CALL pg_temp.define('advice', 'event unpaid := click(FALSE, _).');
CALL pg_temp.define('advice', 'event nowhere := click(_, NULL).');
CALL pg_temp.define('advice', 'event somewhere := click(_, P) and P <> null.');
CALL pg_temp.define('advice', $$event as_meant := click(true, 'null').$$);

-- A part that spans time and borrows a variable.
CALL pg_temp.define('advice', 'dynamic onward(A, B) := click(_, A) before click(_, B) and B > A.');
CALL pg_temp.define('advice', 'dynamic onward(A, B) := (click(_, A) before click(_, B)) and B > A.');

SELECT phen_drop('advice');
DROP TABLE "Big", clicks;
