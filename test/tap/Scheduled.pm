# What the tests of the background worker share.
package Scheduled;

use strict;
use warnings;
use Exporter 'import';
use PostgreSQL::Test::Cluster;
use Test::More;
use Time::HiRes qw(sleep time);

our @EXPORT = qw(start_server create_database create_stream report eventually detects has_status
  in_background sleeps_in_run wait_for_turns $workers);

our $workers = "pg_stat_activity WHERE backend_type = 'phen worker'";

sub start_server {
    my ($name, @settings) = @_;
    my $node = PostgreSQL::Test::Cluster->new($name);
    $node->init(allows_streaming => 1);
    $node->append_conf('postgresql.conf', join "\n", "shared_preload_libraries = 'phen'",
        'log_statement = none', 'autovacuum = off', 'shared_buffers = 16MB', @settings);
    $node->start;
    return $node;
}

sub create_database {
    my ($node, $database) = @_;
    $node->safe_psql('postgres', "CREATE DATABASE $database");
    $node->safe_psql($database, 'CREATE EXTENSION phen');
}

# The stream reads the table STREAM_reports. A negative speed makes a run sleep for that many seconds, and a
# speed of 99 makes it fail. Without a period, it is not scheduled.
sub create_stream {
    my ($node, $database, $stream, $every, $owner) = @_;
    $owner //= 'NONE';
    $node->safe_psql($database, qq{
        SET ROLE $owner;
        CREATE TABLE ${stream}_reports (vessel int, speed int, ts timestamptz DEFAULT clock_timestamp());
        CREATE FUNCTION ${stream}_is_slow(speed int) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS \$\$
        BEGIN
            IF speed < 0 THEN PERFORM pg_sleep(-speed); END IF;
            IF speed = 99 THEN RAISE 'implausible speed'; END IF;
            RETURN speed < 1;
        END \$\$;
        SELECT phen_create('$stream');
        SELECT phen_define('$stream', 'input event report(vessel, speed) from ${stream}_reports at ts.
            state stopped(Vessel) := report(Vessel, Speed) and ${stream}_is_slow(Speed) ~> report(Vessel, _).');
        } . (defined $every ? "SELECT phen_schedule('$stream', '$every')" : ''));
}

sub report {
    my ($node, $database, $stream, $vessel, $speed) = @_;
    $node->safe_psql($database, "INSERT INTO ${stream}_reports VALUES ($vessel, $speed)");
}

# Starts a psql that runs the commands. The caller finishes it.
sub in_background {
    my ($connection, @commands) = @_;
    return IPC::Run::start(['psql', '-Xq', $connection, map { ('-c', $_) } @commands], '>', \my $ignored, '2>&1');
}

sub eventually {
    my ($node, $database, $condition, $name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    my $deadline = time + $PostgreSQL::Test::Utils::timeout_default;
    my ($answer, $error);
    while (time < $deadline) {
        # Not through stdin, whose pipe breaks if the server is still recovering.
        IPC::Run::run(['psql', '-XAtq', $node->connstr($database), '-c', "SELECT $condition"],
            '>', \$answer, '2>', \$error);
        return defined $name ? pass($name) : 1 if $answer eq "t\n";
        sleep 0.03;
    }
    die "timed out waiting for $condition: $error";
}

# Reports a new vessel at rest, and waits for the worker to notice.
my $last_vessel = 1000;

sub detects {
    my ($node, $database, $stream, $name) = @_;
    my $vessel = ++$last_vessel;
    report($node, $database, $stream, $vessel, 0);
    eventually($node, $database, "EXISTS (SELECT FROM $stream.stopped WHERE vessel = $vessel)", $name);
}

sub has_status {
    my ($node, $database, $stream, $pattern, $name) = @_;
    eventually($node, $database, "status ~ '^($pattern)' FROM phen_streams WHERE stream = '$stream'", $name);
}

# Returns when a whole turn of a worker has passed, so that a test can show what it did not do.
sub wait_for_turns {
    my ($node, $database) = @_;
    for (1 .. 2) {
        my $now = $node->safe_psql($database, 'SELECT now()');
        eventually($node, $database,
            "EXISTS (SELECT FROM $workers AND datname = '$database' AND query_start > '$now')");
    }
}

# Leaves the stream's worker in a run that outlasts the test.
sub sleeps_in_run {
    my ($node, $database, $stream) = @_;
    report($node, $database, $stream, 0, -3600);
    eventually($node, 'postgres', "EXISTS (SELECT FROM $workers AND datname = '$database'
        AND query = 'running stream $stream' AND wait_event = 'PgSleep')");
}

1;
