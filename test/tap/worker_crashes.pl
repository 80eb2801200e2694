# Whatever stops a worker during a live feed with late rows, the tables end as one clean run leaves them.
use strict;
use warnings;
use Feed;
use Scheduled;
use Test::More;
use Time::HiRes qw(sleep);

srand 20240101;

my $node = start_server('crashes', 'restart_after_crash = on', 'phen.batch_rows = 40');
create_database($node, 'db');
create_feed($node, 'db');

sub wait_for_worker {
    for (1 .. 1000) {
        my $pid = $node->safe_psql('db', "SELECT min(pid) FROM $workers AND query = 'running stream live'");
        return $pid if $pid;
    }
    die 'no worker runs the stream';
}

sub survives {
    my ($fault, $moments, $cause) = @_;
    for (1 .. $moments) {
        my $feed = start_feed($node, 'db');
        my $pid = wait_for_worker();
        sleep rand 0.08;
        $cause->($pid, $feed);
    }
    equals_clean_run($node, 'db', "nothing is lost or doubled by $fault");
}

survives('an immediate shutdown', 25, sub {
    my (undef, $feed) = @_;
    $node->stop('immediate');
    $feed->finish;
    $node->start;
});

# The postmaster then ends every session, and recovers.
survives('a killed worker', 25, sub {
    my ($pid, $feed) = @_;
    kill 'KILL', $pid or die "cannot kill the worker: $!";
    $feed->finish;
    eventually($node, 'db', 'true');
});

survives('a terminated worker', 10, sub {
    my ($pid, $feed) = @_;
    $node->safe_psql('db', "SELECT pg_terminate_backend($pid)");
    stop_feed($node, $feed);
    eventually($node, 'db', "NOT EXISTS (SELECT FROM $workers AND pid = $pid)");
});

cmp_ok($node->safe_psql('db', 'SELECT sum(rows_late) FROM phen_runs'), '>', 0, 'rows were late');
my $log = PostgreSQL::Test::Utils::slurp_file($node->logfile);
is(scalar(() = $log =~ /"phen worker" \(PID \d+\) was terminated by signal 9/g), 25, 'each kill hit a worker');
unlike($log, qr/ERROR:|terminated by signal (?!9)/, 'no run failed');

done_testing();
