# What is left out of a dump costs the rest nothing.
use strict;
use warnings;
use PostgreSQL::Test::Utils;
use Scheduled;
use Test::More;

my $node = start_server('primary');
my $dump = PostgreSQL::Test::Utils::tempdir . '/dump';
delete $ENV{PGAPPNAME};    # so that pg_restore goes by its own name
create_database($node, 'db');

my $readings = 'input event reading(id, v) from readings at t. state hot(I) := reading(I, 1) ~> reading(I, 0).';
my $alarms = 'input event alarm(id) from alarms at t. event rang(I) := alarm(I).';
$node->safe_psql('db', qq{
    CREATE TABLE readings (id int, t int, v int) PARTITION BY RANGE (t);
    CREATE TABLE oldest PARTITION OF readings FOR VALUES FROM (0) TO (200);
    CREATE TABLE older PARTITION OF readings FOR VALUES FROM (200) TO (400);
    CREATE TABLE recent PARTITION OF readings FOR VALUES FROM (400) TO (MAXVALUE);
    INSERT INTO readings SELECT 1, t, t / 100 % 2 FROM generate_series(0, 2000, 50) t;
    CREATE TABLE alarms AS SELECT 1 AS id, 500 AS t;
    SELECT phen_create('kept'), phen_create('scratch');
    SELECT phen_define('kept', '$readings'), phen_define('scratch', '$readings $alarms');
    CALL phen_run('kept');
    CALL phen_run('scratch');
    SELECT phen_schedule('kept', '50 ms'), phen_schedule('scratch', '50 ms')});
my $first_ten = 'SELECT * FROM kept.hot ORDER BY start_time LIMIT 10';
my $original = $node->safe_psql('db', $first_ten);

sub copy { return $node->safe_psql('copy', shift) }

# Objects that depend on what was left out fail to restore, as in any dump.
sub restore_without {
    $node->safe_psql('postgres', 'DROP DATABASE IF EXISTS copy (FORCE); CREATE DATABASE copy');
    $node->command_ok(['pg_dump', '--format=custom', "--file=$dump", @_, 'db'], "pg_dump @_");
    my (undef, $errors) = run_command(['pg_restore', '--dbname', $node->connstr('copy'), $dump]);
    unlike($errors, qr/phen_catalog/, 'the catalogue loads');
    return $errors;
}

sub carries_on {
    my ($stream) = @_;
    copy('INSERT INTO readings VALUES (1, 2100, 1)');
    eventually($node, 'copy', "count(*) = 11 FROM $stream.hot", "the worker carries on with $stream");
}

my $streams = "SELECT string_agg(stream, ' ' ORDER BY stream) FROM phen_streams";
my $triggers = "SELECT count(*) FROM pg_trigger WHERE tgrelid IN ('readings'::regclass, 'alarms'::regclass)";
my $leftovers = q{
    SELECT (SELECT count(*) FROM phen_catalog.stream WHERE anchor = 0),
           (SELECT count(*) FROM phen_catalog.phenomenon WHERE stream_id = 2),
           (SELECT count(*) FROM phen_catalog.working_memory WHERE stream_id = 2),
           (SELECT count(*) FROM phen_catalog.schedule WHERE stream_id = 2)};

is(restore_without('--exclude-schema=scratch'), '', 'and so does everything else');
is(copy($streams), 'kept', 'the stream that was left out is gone');
carries_on('kept');
is(copy($first_ten), $original, 'the other keeps its detections');
is(copy('INSERT INTO alarms VALUES (2, 0); SELECT count(*) FROM phen_catalog.change_log c
         JOIN phen_catalog.phenomenon p ON p.id = c.input_id WHERE stream_id = 2'), 0, 'no notes are kept for it');
like(($node->psql('copy', "CALL phen_run('scratch')"))[2], qr/stream "scratch" does not exist/, 'it cannot be run');

# A dump of the copy has the missing relations as "-".
$node->command_ok(['pg_dump', '--file', "$dump.sql", 'copy'], 'the copy can be dumped');
$node->safe_psql('postgres', 'CREATE DATABASE again');
$node->command_ok([qw(psql -Xq -v ON_ERROR_STOP=1 --dbname=again --file), "$dump.sql"], 'and restored');
is($node->safe_psql('again', "SELECT phen_unschedule('kept') \\gset\nDROP TABLE alarms; $leftovers"), '0|0|0|0', 'a drop clears the stream away');
$node->safe_psql('postgres', 'DROP DATABASE again (FORCE)');

copy("SELECT phen_unschedule('kept')");
my $reader = $node->background_psql('copy');
$reader->query_safe('BEGIN; SELECT count(*) FROM recent');
is(copy("SELECT phen_create('scratch') \\gset\n$streams; $triggers"), "kept scratch\n9",
    'its name is free at once, though a source is in use');
$reader->query_safe('COMMIT');
$reader->quit;
is(copy("SELECT phen_create('third') \\gset\n$leftovers; $triggers"), "0|0|0|0\n3", 'its triggers go later');

restore_without('--exclude-table=scratch._detection_ids');
is(copy($streams), 'kept', 'a stream goes with its sequence');
copy('DROP SCHEMA scratch CASCADE');
carries_on('kept');

restore_without('--exclude-schema=scratch');
is(copy("ALTER SCHEMA kept RENAME TO scratch; $streams"), 'scratch', 'another stream can be renamed to it');
carries_on('scratch');

is(restore_without('--exclude-table=kept.hot'), '', 'and so does everything else');
carries_on('kept');
eventually($node, 'copy', 'count(*) = 11 FROM scratch.hot');
is(copy('SELECT i, during FROM kept.hot ORDER BY 2'), copy('SELECT i, during FROM scratch.hot ORDER BY 2'),
    'a detection table is made again');

is(restore_without('--exclude-table=old*'), '', 'and so does everything else');
is(copy($streams), 'kept scratch', 'no stream goes with old partitions');
carries_on('kept');
is(copy($first_ten), $original, 'nor do their detections');

restore_without('--exclude-table=kept._reading_input');
has_status($node, 'copy', 'kept', 'failed', 'a stream stops without the view of an input');
copy("SELECT phen_define('kept', '$readings')");
carries_on('kept');

restore_without('--exclude-table=alarms');
carries_on('kept');
has_status($node, 'copy', 'scratch', 'failed', 'a stream stops without a source');
copy("CREATE TABLE alarms (id int, t int); SELECT phen_define('scratch', '$alarms')");
eventually($node, 'copy', 'count(*) = 11 FROM scratch.hot', 'until it is defined again');

# The columns of a dump by 0.1.0.
is(copy(qq{COPY phen_catalog.known_partition (input_id, partition) FROM stdin;
99\tpublic.gone
99\tgone.too
99\t1259
99\tpublic.recent
\\.
           SELECT string_agg(partition::text, ' ' ORDER BY id) FROM phen_catalog.known_partition WHERE input_id = 99}),
    '- - - recent', 'missing relations load from the first release');

$node->safe_psql('postgres', 'CREATE DATABASE updated');
is($node->safe_psql('updated', q{
    CREATE ROLE reader;
    CREATE EXTENSION phen VERSION '0.1.0';
    CREATE VIEW mine AS SELECT count(*) FROM phen_streams, phen_phenomena, phen_runs, phen_shards, phen_sharded_streams;
    REVOKE SELECT ON phen_streams FROM PUBLIC;
    CREATE TABLE passing (); ALTER TABLE passing RENAME TO gone; DROP TABLE gone;
    CREATE SCHEMA passing; ALTER SCHEMA passing RENAME TO gone;
    ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO reader;
    ALTER DEFAULT PRIVILEGES GRANT ALL ON SEQUENCES TO reader;
    ALTER EXTENSION phen UPDATE;
    SELECT count, has_table_privilege('reader', 'phen_streams', 'SELECT'),
           has_table_privilege('reader', 'phen_runs', 'SELECT'),
           (SELECT count(*) FROM pg_class
            WHERE relnamespace = 'phen_catalog'::regnamespace AND relacl::text LIKE '%reader%')
    FROM mine}), '0|f|t|0', 'an update keeps what hangs on the views, and opens nothing');

done_testing();
