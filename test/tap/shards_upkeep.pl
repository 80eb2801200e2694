# Changing, breaking, restoring and dropping a sharded stream, as an ordinary role.
use strict;
use warnings;
use PostgreSQL::Test::Utils;
use Sharded;
use Test::More;

start_servers('phen');

sub on_shards {
    my ($sql) = @_;
    return join ' ', map { $_->safe_psql('postgres', $sql) } @shards;
}

my $names = "SELECT string_agg(name, ',' ORDER BY name) FROM phen_phenomena";
my $fast = "SELECT string_agg(vessel::text, ',' ORDER BY vessel) FROM users_view";
my $stream = "'Odd''s'";

as_owner(qq{
    CREATE TABLE "Reports" (vessel int, speed int, ts timestamptz NOT NULL,
                            knots int GENERATED ALWAYS AS (speed * 2) STORED) PARTITION BY HASH (vessel);
    CREATE TABLE limits (vessel bigint, top int, note text, secret text);
    INSERT INTO limits SELECT v, 10, E'it''s \\\\ ' || v FROM generate_series(1, 8) v UNION ALL VALUES (9, NULL::int, NULL);
    SELECT phen_create($stream, step => '1.5 s', since => '2020-01-01');
    SELECT phen_define($stream, 'input event report(vessel, knots) from "Reports" at ts.
        input static limit_of(vessel, top, note) from limits.
        event fast(Vessel, Note) := report(Vessel, Knots) and limit_of(Vessel, Top, Note) and Knots > Top.');
    CREATE VIEW users_view AS TABLE "Odd's".fast;

    CREATE TABLE plain (vessel int, ts timestamptz);
    SELECT phen_create('plain');
    SELECT phen_define('plain', 'input event p(vessel) from plain at ts. event e(V) := p(V).')});

$coordinator->safe_psql('postgres', join '', map {
    my ($name, $node) = @$_;
    "CREATE SERVER $name FOREIGN DATA WRAPPER postgres_fdw
     OPTIONS (host '${\ $node->host}', port '${\ $node->port}', dbname 'postgres');
     CREATE USER MAPPING FOR owner SERVER $name OPTIONS (user 'mapped', password 'sesame');"
} [ twin => $shards[0] ], [ closed => $shards[1] ]);
$coordinator->safe_psql('postgres', 'GRANT USAGE ON FOREIGN SERVER twin TO owner');

refused($_->[0], $_->[1], "refused: $_->[0]") for
  [ "SELECT phen_shard($stream)", qr/is not sharded/ ],
  [ "SELECT phen_shard($stream, '{}')", qr/from 1 to 1000 servers/ ],
  [ "SELECT phen_shard($stream, '{s1,NULL}')", qr/cannot contain null/ ],
  [ "SELECT phen_shard($stream, '{s1,s1}')", qr/given twice/ ],
  [ "SELECT phen_shard($stream, '{s1,s3}')", qr/server "s3" does not exist/ ],
  [ "SELECT phen_shard($stream, '{s1,twin}')", qr/same database as shard "s1"/ ],
  [ "SELECT phen_shard($stream, '{s1,closed}')", qr/permission denied for foreign server closed/ ],
  [ "BEGIN; SELECT phen_shard($stream, '{s1,s2}')", qr/inside a transaction block/ ],
  [ "SELECT phen_shard('plain', '{s1,s2}')", qr/no input of stream "plain" has a shard column/ ];

$shards[1]->safe_psql('postgres', 'CREATE TABLE "Reports" (vessel int)');
refused("SELECT phen_shard($stream, '{s1,s2}')", qr/shard "s2": table .* may hold the rows of other shards/,
    'a table that is in the way is not taken over');
is(on_shards('SELECT count(*) FROM phen_streams'), '0 0', 'and no shard has changed');
$shards[1]->safe_psql('postgres', q{
    DROP TABLE "Reports";
    SET ROLE mapped;
    CREATE TABLE "Reports" (vessel int, speed int, ts timestamptz, knots int GENERATED ALWAYS AS (speed * 2) STORED)
    PARTITION BY HASH (vessel);
    CREATE TABLE own PARTITION OF "Reports" FOR VALUES WITH (MODULUS 2, REMAINDER 1) PARTITION BY RANGE (ts);
    CREATE TABLE own_2024 PARTITION OF own FOR VALUES FROM ('2024-01-01') TO ('2025-01-01')});

as_owner(qq{
    SELECT phen_drop('plain');
    SELECT phen_shard($stream, '{s1,s2}');
    INSERT INTO "Reports" SELECT v, v, '2024-01-01' FROM generate_series(1, 9) v;
    CALL phen_run($stream)});
is(as_owner('SELECT vessel, note FROM users_view ORDER BY 1'), join("\n", map { "$_|it's \\ $_" } 6 .. 8),
    'a view from before sees the rows of both shards');
is(on_shards("SELECT count(*) FROM pg_attribute WHERE attname = 'secret'"), '0 0', 'only what an input reads is copied');
like(($shards[0]->psql('postgres', 'INSERT INTO "Reports" SELECT v, 0, now() FROM generate_series(1, 9) v'))[2],
    qr/no partition of relation/, 'a shard refuses the rows of another');

as_owner(qq{CREATE FUNCTION busiest() RETURNS int STABLE LANGUAGE sql RETURN (SELECT max(speed) FROM "Reports");
            CREATE TABLE by_numeric (vessel numeric, ts timestamptz) PARTITION BY HASH (vessel)});
refused($_->[0], $_->[1], "refused: $_->[0]") for
  [ "SELECT phen_define($stream, 'event any_at(K) := report(_, K).')", qr/"any_at" cannot be divided/ ],
  [ "SELECT phen_define($stream, 'event top(V) := report(V, K) and K >= busiest().')", qr/calls busiest/ ],
  [ "SELECT phen_define($stream, 'input event n(vessel) from by_numeric at ts.')", qr/does not hash as/ ],
  [ "SELECT phen_define($stream, 'input event p(vessel) from plain at ts. event e(V) := p(V).')",
    qr/"p" has no argument by which its source is hash partitioned/ ],
  [ "SELECT phen_shard($stream, '{s2,s1}')", qr/was not made as shard 1/ ],
  [ "SELECT phen_shard($stream, '{s1}')", qr/number of shards cannot change/ ],
  [ 'DELETE FROM "Odd\'s".fast', qr/does not allow deletes/ ];

is(as_owner('SELECT status, untracked_inputs FROM phen_streams'), 'sharded|{}', 'phen_streams says that it is sharded');
as_owner('DROP FOREIGN TABLE "Odd\'s"._fast_shard_2');
like(as_owner('SELECT status, last_error FROM phen_sharded_streams'),
    qr/^unavailable\|shard "s2": its rows are missing from "Odd's".fast until/, 'a dropped child table shows in the status');
is(as_owner("SELECT phen_shard($stream); SELECT status FROM phen_sharded_streams; $fast"), "\nidle\n6,7,8",
    'and phen_shard brings it back');

my $function = 'CREATE OR REPLACE FUNCTION is_odd(n bigint) RETURNS boolean IMMUTABLE LANGUAGE sql RETURN n % 2 = 1';
my $define = "SELECT name FROM phen_define($stream, 'event odd(Vessel) := fast(Vessel, _) and is_odd(Vessel).')";
as_owner($function);
$shards[0]->safe_psql('postgres', "SET ROLE mapped; $function");
refused($define, qr/shard "s2": .*is_odd/, 'a define fails on the shard that lacks a function');
is(as_owner($names) . ' ' . on_shards($names), join(' ', ('fast,limit_of,report') x 3), 'and changes nothing anywhere');
as_owner("SELECT phen_shard_execute($stream, '$function')");
is(as_owner("$define; CALL phen_run($stream); SELECT vessel FROM \"Odd's\".odd"), "odd\n7", 'run again, it succeeds');

refused("DO \$\$ BEGIN PERFORM phen_define($stream, 'event extra(V) := odd(V).'); RAISE 'lost'; END \$\$", qr/lost/,
    'the coordinator fails after its shards have committed');
like(on_shards($names), qr/extra.* extra/, 'which leaves them ahead');
as_owner("SELECT phen_shard($stream)");
is(on_shards($names), join(' ', ('fast,limit_of,odd,report') x 2), 'until phen_shard makes them match');

is(as_owner("SELECT FROM phen_define($stream, 'event odd(Vessel, K) := report(Vessel, K) and is_odd(Vessel).');
             CALL phen_run($stream); SELECT sum(k) FROM \"Odd's\".odd"), '50', 'a definition may change its columns');
as_owner("SELECT phen_undefine($stream, 'odd'), phen_alter($stream, window_size => '1 hour')");
is(on_shards("SELECT ($names), step, window_size FROM phen_streams"),
    join(' ', ('fast,limit_of,report|00:00:01.5|01:00:00') x 2), 'phen_undefine and phen_alter reach the shards');

# These rows take several statements to copy.
my $copy = $shards[1]->safe_psql('postgres', "SELECT oid::regclass FROM pg_class WHERE relname ~ '^_limit_of_copy'");
$shards[1]->safe_psql('postgres', "ALTER TABLE $copy ADD CONSTRAINT few CHECK (vessel < 100)");
as_owner("INSERT INTO limits SELECT v, 0, repeat('x', 1000) FROM generate_series(100, 2599) v");
refused("SELECT phen_shard($stream)", qr/shard "s2": .* violates check constraint/, 'a copy fails midway on one shard');
is(on_shards("SELECT count(*) FROM $copy"), '9 9', 'and all keep their old rows');
$shards[1]->safe_psql('postgres', "ALTER TABLE $copy DROP CONSTRAINT few");
as_owner("SELECT phen_shard($stream)");
is(on_shards("SELECT count(*) FROM $copy"), '2509 2509', 'until it is repeated');

as_owner("CALL phen_run($stream, '2024-01-01 12:00');
          SELECT phen_schedule($stream, '50 ms'); UPDATE limits SET top = 0; SELECT phen_shard($stream);
          INSERT INTO \"Reports\" SELECT v, 1, '2024-01-02' FROM generate_series(1, 4) v");
ok($coordinator->poll_query_until('postgres', $fast, '1,2,3,4,6,7,8'),
    'workers use the static inputs that were copied on request');
as_owner("SELECT phen_unschedule($stream)");
is(as_owner('SELECT status FROM phen_sharded_streams'), 'idle; stale inputs (limit_of) need phen_refresh',
    'the coordinator shows that the edit has not reached the past');
as_owner("SELECT phen_alter($stream, follow_changes => true), phen_retain($stream, '30 days')");
as_owner("CALL phen_run($stream)");
is(on_shards("SELECT follow_changes, keep = '30 days', horizon::date FROM phen_streams"), join(' ', ('t|t|2023-12-03') x 2),
    'follow_changes and a retention reach the shards');
is(as_owner($fast), '1,1,2,2,3,3,4,4,5,6,7,8', 'so the edit reaches the first reports of 1 to 5');
as_owner("CALL phen_rewind($stream, '2024-01-01 12:00')");
is(on_shards('SELECT query_time FROM phen_streams'), join(' ', ('2024-01-01 12:00:00+00') x 2), 'and so does a rewind');
as_owner("CALL phen_run($stream)");
is(as_owner('SELECT count(every) FROM phen_shards; SELECT shards, query_time, status FROM phen_sharded_streams'),
    "0\n2|2024-01-02 00:00:00+00|idle", 'phen_unschedule stops them');

$coordinator->safe_psql('postgres', 'CREATE ROLE reader; CREATE ROLE stranger');
as_owner('GRANT USAGE ON SCHEMA "Odd\'s" TO reader; GRANT SELECT ON users_view TO reader');
$shards[1]->safe_psql('postgres', 'ALTER ROLE mapped NOLOGIN');
is($coordinator->safe_psql('postgres', "SET ROLE reader; SELECT status FROM phen_shards ORDER BY shard;
        SELECT dblink_get_connections() IS NULL; SET ROLE stranger; SELECT count(*) FROM phen_shards"),
    "idle\nunavailable\nt\n0", 'a reader sees the status and keeps no session of the owner\'s; a stranger sees nothing');
$shards[1]->safe_psql('postgres', 'ALTER ROLE mapped LOGIN');
is($coordinator->safe_psql('postgres', 'SET ROLE reader; SELECT count(*) FROM users_view'), '12',
    'through a view, a reader needs no user mapping');
like(($coordinator->psql('postgres', "SET ROLE reader; SELECT phen_shard_execute($stream, 'SELECT')"))[2],
    qr/must be owner/, 'only the owner commands the shards');

refused("SET statement_timeout = '500 ms'; SELECT phen_shard_execute($stream, 'SELECT pg_sleep(3600)')",
    qr/statement timeout/, 'a call can be cancelled');
ok($_->poll_query_until('postgres', "SELECT count(*) = 0 FROM pg_stat_activity WHERE usename = 'mapped'"),
    'which ends its work on ' . $_->name) for @shards;

my $dump = PostgreSQL::Test::Utils::tempdir() . '/coordinator.dump';
$coordinator->safe_psql('postgres', 'CREATE DATABASE restored');
$coordinator->command_ok([ 'pg_dump', '-Fc', '-f', $dump, 'postgres' ], 'the coordinator is dumped');
$coordinator->command_ok([ 'pg_restore', '--exit-on-error', '-j2', '-d', 'restored', $dump ], 'and restored');
is(as_owner("INSERT INTO \"Reports\" VALUES (5, 1, '2024-01-03'); CALL phen_run($stream); $fast", 'restored'),
    '1,1,2,2,3,3,4,4,5,5,6,7,8', 'and carries on with the same shards');

refused("SELECT phen_drop($stream)", qr/other objects depend on it/, 'a user\'s view stops phen_drop');
is(as_owner($fast), '1,1,2,2,3,3,4,4,5,5,6,7,8', 'and the shards keep their rows');
as_owner("DROP VIEW users_view; SELECT phen_drop($stream)");
is(on_shards('SELECT count(*) FROM phen_streams'), '0 0', 'without it, the stream goes from the shards');
is($coordinator->safe_psql('postgres', 'SELECT count(*) FROM phen_catalog.sharding'), '0', 'and from the coordinator');

done_testing;
