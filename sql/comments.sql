-- Every object has a comment: those of the extension, and those that it makes for a stream.
\i test/regress/helpers.sql
CREATE TABLE beats (heart int, t int);
SELECT phen_create('pulse');
CALL pg_temp.define('pulse', 'input event beat(heart) from beats at t. state racing(Heart) := beat(Heart) <@ 0.5.');

CREATE TEMP VIEW objects (classoid, objoid) AS
SELECT classid, objid FROM pg_depend
WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'phen')
UNION SELECT tableoid, oid FROM pg_extension WHERE extname = 'phen'
UNION SELECT tableoid, oid FROM pg_namespace WHERE nspname = 'pulse'
UNION SELECT tableoid, oid FROM pg_class WHERE relnamespace = 'pulse'::regnamespace AND relkind <> 'i'
UNION SELECT tableoid, oid FROM pg_trigger WHERE tgrelid = 'beats'::regclass
EXCEPT SELECT tableoid, oid FROM pg_type WHERE typrelid <> 0 OR typcategory = 'A';

SELECT count(*) > 50 FROM objects;
SELECT pg_describe_object(classoid, objoid, 0) FROM objects
WHERE NOT EXISTS (SELECT FROM pg_description d
                  WHERE (d.classoid, d.objoid, d.objsubid) = (objects.classoid, objects.objoid, 0))
ORDER BY 1;

SELECT attname, col_description(attrelid, attnum) FROM pg_attribute
WHERE attrelid = 'pulse.racing'::regclass AND attnum > 0 ORDER BY attnum;

DROP VIEW objects;
SELECT phen_drop('pulse');
DROP TABLE beats;
