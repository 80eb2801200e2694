# A call that is timed out, or that runs out of memory, fails cleanly at any point: it changes nothing, leaks
# nothing, and the stream carries on.
use strict;
use warnings;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

# Otherwise malloc keeps megabytes of freed memory for a while, which would look like a leak or hide one.
$ENV{GLIBC_TUNABLES} = 'glibc.malloc.mmap_threshold=8192:glibc.malloc.trim_threshold=0:glibc.malloc.top_pad=0';

my $node = PostgreSQL::Test::Cluster->new('main');
$node->init;
$node->append_conf('postgresql.conf', join "\n", "search_path = 'fleet, public'", 'log_statement = none',
    'autovacuum = off');
$node->start;
$node->safe_psql('postgres', 'CREATE EXTENSION phen;' . slurp_file('test/regress/fleet.sql'));

# Runs a script in one session, past any errors. Returns its lines of output, and the errors.
sub session {
    my ($script) = @_;
    my ($output, $errors);
    $node->psql('postgres', $script, on_error_stop => 0, stdout => \$output, stderr => \$errors);
    return ([ split /\n/, $output ], $errors);
}

sub count {
    my ($pattern, $text) = @_;
    return scalar(() = $text =~ /$pattern/g);
}

# Each of these would take hours, in phen's own loops.
$node->safe_psql('postgres', q{
    CREATE TABLE crowd AS SELECT n, minute(n % 2) AS ts FROM generate_series(1, 200000) n;
    CREATE TABLE numbers AS SELECT n FROM generate_series(1, 3000) n;
    SELECT phen_create('pairs'), phen_create('join'), phen_create('ticks', resolution => '1 ms', since => minute(0));
    SELECT phen_define('pairs', 'input event e(n) from crowd at ts.
                                 state linked := e(N) <@ 600 with N + prev(N) < 0.');
    SELECT phen_define('join', 'input event e(n) from crowd at ts.  input static number(n) from numbers.
                                event summed := e(N) and number(A) and number(B) and N + A + B < 0.');
    SELECT phen_define('ticks', 'input event e(n) from crowd at ts.  state quiet := not e(_) ~> e(_).')});
my %endless = (
    'pairs of rows' => "CALL phen_run('pairs')",
    'a join of static inputs' => "CALL phen_run('join')",
    'batch after batch of ticks' => "CALL phen_run('ticks', minute(5e7))",
    'a preview' => "SELECT phen_preview('pairs', 'state linked := e(N) <@ 600 with N + prev(N) < -1.',
                                         tstzrange(minute(0), minute(2)))",
);
for my $name (sort keys %endless) {
    my $errors;
    $node->psql('postgres', "SET statement_timeout = 500; $endless{$name}", stderr => \$errors,
        timeout => $PostgreSQL::Test::Utils::timeout_default);
    like($errors, qr/canceling statement due to statement timeout/, "a timeout stops $name");
}

$node->safe_psql('postgres', q{
    CREATE TABLE ais AS SELECT * FROM reports(0, 130, vessels => 1000);
    CALL start_stream('sea');
    SELECT phen_define('sea', 'dynamic outlasted(V) := ais(V, _) before ais(1, 25).');
    CALL phen_run('sea');
    INSERT INTO ais SELECT * FROM reports(140, 220, vessels => 1000) UNION ALL SELECT * FROM reports(75, 75, 200)});
my $state = q{SELECT md5(string_agg(d, '' ORDER BY d)), (SELECT query_time FROM phen_streams WHERE stream = 'sea')
              FROM detections('sea') d;};
my $before = $node->safe_psql('postgres', $state);

# The C++ heap and the server's memory contexts are both in the process's private memory.
my $kilobytes = q{SELECT substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)');};

# This work is stopped at 12 moments, which divide the time that all of it takes.
my $attempt = q{BEGIN; SET LOCAL %s;
    DO $$ BEGIN
        CALL phen_run('sea');
        PERFORM phen_pending('sea');
        PERFORM phen_define('sea', 'event departure(V) := end(stopped(V)).');
        CALL phen_refresh('sea');
    END $$;
    ROLLBACK;
};
my $timeouts = join '', map { "SELECT ceil(:whole * $_ / 12.0) AS moment \\gset\n" .
      sprintf($attempt, 'statement_timeout = :moment') } 1 .. 12;
my $time_a_run = "SELECT clock_timestamp() AS began \\gset\n" . sprintf($attempt, 'statement_timeout = 0') .
  "SELECT 1000 * extract(epoch FROM clock_timestamp() - :'began') AS whole \\gset\n";

# Likewise under limits that rise step by step.
my $limits = join '', map { sprintf $attempt, 'phen.memory_limit = ' . int(1024 * 1.15**$_) } 0 .. 9;

for my $case ([ 'timeouts', $timeouts, qr/canceling statement due to statement timeout/ ],
    [ 'memory limits', $limits, qr/phen needs more memory than phen.memory_limit \(\d+ kB\) allows\nHINT:  Raise/ ]) {
    my ($name, $script, $error) = @$case;
    my ($lines, $errors) = session("$time_a_run $time_a_run $script $kilobytes $script $kilobytes $state");
    my ($first, $second, $after) = @$lines;
    cmp_ok(count($error, $errors), '>=', 2, "$name stop runs");
    is(count(qr/ERROR|WARNING|FATAL/, $errors), count($error, $errors), "$name give no other error");
    is($after, $before, "$name change nothing");
    note "$name: ", count($error, $errors), " errors; $first kB, then $second kB";
    cmp_ok($second - $first, '<', 2048, "$name leak no memory");
}

like($node->safe_psql('postgres', "SELECT run_and_compare('sea')"), qr/^same/, 'the stream carries on');

done_testing();
