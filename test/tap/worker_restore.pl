# A stream carries on after a restore, a promotion and an upgrade, and never runs on half a restore.
use strict;
use warnings;
use Feed;
use PostgreSQL::Test::Utils;
use Scheduled;
use Test::More;

my $node = start_server('primary');
my $files = PostgreSQL::Test::Utils::tempdir;
delete $ENV{PGAPPNAME};    # so that pg_restore goes by its own name
create_database($node, 'db');
create_feed($node, 'db');

# The feed is never this late, so these detections and their ids are final.
my $lasting = q{
    SELECT * FROM live.dash WHERE end_time < '2024-01-01 00:30+00' ORDER BY id;
    SELECT * FROM phen_phenomena ORDER BY name;
    SELECT stream, owner, step, window_size, every, clock FROM phen_streams};
$node->safe_psql('db', 'SELECT send() FROM generate_series(1, 120)');
equals_clean_run($node, 'db', 'the original is right');
my $original = $node->safe_psql('db', $lasting);

sub carries_on {
    my ($server, $database, $event) = @_;
    $server->safe_psql($database, 'SELECT send() FROM generate_series(1, 20)');
    equals_clean_run($server, $database, "the stream carries on after $event, with late rows");
    is($server->safe_psql($database, $lasting), $original, 'and has its definitions, schedule and detections');
}

sub restore {
    my ($database, @options) = @_;
    $node->command_ok(['pg_restore', "--dbname=$database", @options, "$files/custom"], "pg_restore @options");
}

sub still_waits {
    my ($database, $name) = @_;
    wait_for_turns($node, $database);
    like($node->safe_psql($database, 'SELECT status FROM phen_streams'), qr/^waiting for restore/, $name);
}

my $feed = start_feed($node, 'db');
$node->command_ok(['pg_dump', '--file', "$files/plain", 'db'], 'plain dump of a live feed');
$node->command_ok(['pg_dump', '--format=custom', '--file', "$files/custom", 'db'], 'custom dump of a live feed');
stop_feed($node, $feed);
my @copies = qw(plain parallel split staged);
$node->safe_psql('postgres', "CREATE DATABASE $_") for @copies;

$node->command_ok([qw(psql -Xq -v ON_ERROR_STOP=1 --dbname=plain --file), "$files/plain"], 'plain restore');
carries_on($node, 'plain', 'a plain restore');
restore('plain', '--clean');
carries_on($node, 'plain', 'a restore over a running stream');

# As --clean does, this drops a detection table and goes on to something else, here held up by a lock.
for ([psql => 'DROP TABLE held'], [pg_restore => 'ALTER TABLE held RENAME TO gone']) {
    my ($application, $next_command) = @$_;
    my $connection = $node->connstr('plain') . ' application_name';
    $node->safe_psql('plain', 'CREATE TABLE held ()');
    my $holder = in_background("$connection=holder", 'BEGIN', 'LOCK held', 'SELECT pg_sleep(3600)');
    my $holding = "pg_stat_activity WHERE application_name = 'holder' AND wait_event = 'PgSleep'";
    eventually($node, 'plain', "EXISTS (SELECT FROM $holding)");
    my $cleaner = in_background("$connection=$application", 'DROP TABLE live.halt', $next_command);
    eventually($node, 'plain', "EXISTS (SELECT FROM pg_locks WHERE relation = 'held'::regclass AND NOT granted)");
    wait_for_turns($node, 'plain');
    is($node->safe_psql('plain', "SELECT to_regclass('live.halt')"), '', "no table is made while $application cleans");
    $node->safe_psql('plain', "SELECT pg_terminate_backend(pid) FROM $holding");
    $_->finish for $holder, $cleaner;
    eventually($node, 'plain', "to_regclass('live.halt') IS NOT NULL", 'but it is afterwards');
}
$node->safe_psql('postgres', 'DROP DATABASE plain');

restore('parallel', '--jobs=3');
carries_on($node, 'parallel', 'a parallel restore');
$node->safe_psql('postgres', 'DROP DATABASE parallel');

restore('split', '--schema-only');
restore('split', '--data-only', '--disable-triggers');
carries_on($node, 'split', 'a restore with triggers disabled');
$node->safe_psql('postgres', 'DROP DATABASE split');

restore('staged', '--section=pre-data', '--section=data');
still_waits('staged', 'a stream waits for its keys and triggers');
$node->safe_psql('staged', 'UPDATE phen_catalog.schedule SET confirmed_in = pg_current_xact_id()::xid,
                                                             confirmed_on = confirmed_on - 1');
still_waits('staged', 'even if another cluster wrote it with the same transaction id');
my $lingering = in_background($node->connstr('staged') . ' application_name=pg_restore', 'SELECT pg_sleep(3600)');
my $restorers = "pg_stat_activity WHERE application_name = 'pg_restore'";
eventually($node, 'staged', "EXISTS (SELECT FROM $restorers AND wait_event = 'PgSleep')");
restore('staged', '--section=post-data');
still_waits('staged', 'and for pg_restore to leave');
$node->safe_psql('staged', "SELECT pg_terminate_backend(pid) FROM $restorers");
$lingering->finish;
carries_on($node, 'staged', 'a restore in stages');
$node->safe_psql('postgres', 'DROP DATABASE staged');

my $processes = "SELECT count(*) FROM pg_stat_activity WHERE backend_type LIKE 'phen%'";
$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
has_status($standby, 'db', 'live', 'paused on a standby', 'a standby says that it does not run');
is($standby->safe_psql('db', $processes), 0, 'and has no process of phen');
$standby->promote;
carries_on($standby, 'db', 'a promotion');
$standby->stop;

$node->restart;
carries_on($node, 'db', 'a restart');
$node->stop;

my @control = ('pg_ctl', '--pgdata', $node->data_dir, '--log', $node->logfile);
command_ok([@control, '-o', '-b', 'start'], 'start for a binary upgrade');
is($node->safe_psql('db', 'SELECT status FROM phen_streams'), 'not preloaded', 'there is no launcher then');
is($node->safe_psql('db', $processes), 0, 'and no worker');
command_ok([@control, 'stop'], 'stop');

my $upgraded = PostgreSQL::Test::Cluster->new('upgraded');
$upgraded->init;
$upgraded->append_conf('postgresql.conf', "shared_preload_libraries = 'phen'");
my ($programs) = grep { -x "$_/postgres" } split /:/, $ENV{PATH};
chdir $files or die "cannot enter $files: $!";
command_ok(
    [   'pg_upgrade', '--no-sync', '-b', $programs, '-B', $programs, '-d', $node->data_dir,
        '-D', $upgraded->data_dir, '-s', $node->host, '-p', $node->port, '-P', $upgraded->port
    ],
    'pg_upgrade');
chdir '/';
$upgraded->start;
carries_on($upgraded, 'db', 'an upgrade');

done_testing();
