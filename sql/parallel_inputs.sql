-- A batch has no workers if one of them could read an input otherwise than the leader does.
\i test/regress/helpers.sql
SET client_min_messages = error;
CREATE EXTENSION file_fdw;
CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
CREATE SCHEMA sources;
SET search_path = sources, public;
CREATE TABLE feed AS SELECT n % 10 AS id, n AS t FROM generate_series(1, 1000) n;

-- This fails in parallel mode, whichever process gets to call it.
CREATE FUNCTION probe(integer) RETURNS boolean STABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
    RETURN set_config('test.probe', 'set', true) = 'set';
END $$;
CREATE FUNCTION way_with(input text) RETURNS text LANGUAGE plpgsql SET parallel_setup_cost = 0 AS $p$
BEGIN
    PERFORM phen_create('ways');
    PERFORM phen_define('ways', 'input event feed(id) from feed at t. event seen(I) := feed(I) and probe(I). ' || input);
    CALL phen_run('ways');
    PERFORM phen_drop('ways');
    RETURN 'alone';
EXCEPTION WHEN invalid_transaction_state THEN
    RETURN 'with workers';
END $p$;

CREATE TABLE plain (id integer, t1 integer, t2 integer);
CREATE MATERIALIZED VIEW materialized AS TABLE plain;
CREATE VIEW joined AS SELECT * FROM plain JOIN materialized USING (id, t1, t2);
CREATE TABLE partitioned (LIKE plain) PARTITION BY LIST (id);
CREATE TABLE partition PARTITION OF partitioned DEFAULT;

CREATE FOREIGN TABLE remote (id integer, t1 integer, t2 integer) SERVER files OPTIONS (filename '/dev/null');
CREATE VIEW over_remote AS TABLE remote;
CREATE VIEW remote_in_test AS SELECT * FROM plain WHERE id IN (SELECT id FROM over_remote);
CREATE VIEW remote_in_with AS WITH r AS (TABLE remote) TABLE r;
CREATE TABLE remote_partition (LIKE plain) PARTITION BY LIST (id);
CREATE TABLE middle PARTITION OF remote_partition DEFAULT PARTITION BY LIST (t1);
CREATE FOREIGN TABLE bottom PARTITION OF middle DEFAULT SERVER files OPTIONS (filename '/dev/null');
CREATE TABLE remote_child (LIKE plain);
CREATE FOREIGN TABLE far () INHERITS (remote_child) SERVER files OPTIONS (filename '/dev/null');
CREATE VIEW only_parent AS TABLE ONLY remote_child;
CREATE TABLE temporary_child (LIKE plain);
CREATE TEMPORARY TABLE mine () INHERITS (temporary_child);
CREATE FUNCTION is_unsafe(integer) RETURNS boolean STABLE LANGUAGE plpgsql AS 'BEGIN RETURN true; END';
CREATE VIEW unsafe AS SELECT * FROM plain WHERE is_unsafe(id);
CREATE VIEW restricted AS SELECT * FROM plain WHERE id <> pg_backend_pid();
CREATE VIEW volatile AS SELECT * FROM plain WHERE to_timestamp(t1) < clock_timestamp();
CREATE VIEW sampled AS SELECT * FROM plain TABLESAMPLE BERNOULLI (50);
CREATE VIEW limited AS SELECT * FROM plain LIMIT 10;

SELECT source, way_with(format('input static other(id) from %s.', source)),
       way_with(format('input state other(id) from %s between t1 and t2.', source)),
       way_with(format('input dynamic other(id) from %s between t1 and t2.', source))
FROM unnest('{plain, materialized, joined, partitioned, only_parent, remote, over_remote, remote_in_test,
              remote_in_with, remote_partition, remote_child, temporary_child, unsafe, restricted, volatile,
              sampled, limited}'::text[]) source;

-- Policies count as the views do.
CREATE ROLE regress_policed;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_policed;
GRANT USAGE ON SCHEMA sources TO regress_policed;
GRANT SELECT ON feed, plain, remote TO regress_policed;
ALTER FUNCTION way_with SET role = regress_policed;
ALTER TABLE plain ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_rows ON plain USING (id > 0);
SELECT way_with('input static other(id) from plain.');
ALTER POLICY some_rows ON plain USING (is_unsafe(id));
SELECT way_with('input static other(id) from plain.');
ALTER POLICY some_rows ON plain USING (id IN (SELECT id FROM remote));
SELECT way_with('input static other(id) from plain.');

DROP SCHEMA sources CASCADE;
DROP EXTENSION file_fdw CASCADE;
DROP OWNED BY regress_policed;
DROP ROLE regress_policed;
