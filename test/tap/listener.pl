# Whatever stops the listener or the server under a feed with late rows, what it received adds up to the tables.
use strict;
use warnings;
use Feed;
use PostgreSQL::Test::Utils;
use Scheduled;
use Test::More;
use Time::HiRes qw(sleep);

srand 20240102;

my $node = start_server('listener', 'phen.batch_rows = 40');
create_database($node, 'db');
create_feed($node, 'db');
$node->safe_psql('db', "SELECT phen_subscribe('live', 'pager')");

my @outputs;

sub start_listener {
    push @outputs, \my $output;
    return IPC::Run::start(['examples/listener', $node->connstr('db'), 'live', 'pager'], '>', \$output, '2>', \my $errors);
}

sub kill_listener {
    my $listener = shift;
    $listener->signal('KILL');
    $listener->finish;
}

sub wait_for_listener {
    my $listener = shift;
    $listener->pump_nb until $node->safe_psql('db', 'SELECT backlog FROM phen_subscribers') == 0;
}

for my $round (1 .. 12) {
    my $listener = start_listener();
    my $feed = start_feed($node, 'db');
    sleep rand 0.3;
    if ($round % 2) {
        $node->stop('immediate');
        $feed->finish;
        kill_listener($listener);
        $node->start;
    } else {
        kill_listener($listener);
        stop_feed($node, $feed);
    }
}
equals_clean_run($node, 'db', 'the tables are right');

# The rest of the backlog is read from a restored dump.
$node->safe_psql('db', "SELECT phen_unschedule('live'), send(); CALL phen_run('live')");
my $backlog = $node->safe_psql('db', "SELECT string_agg(c::text, ' ') FROM phen_changes('live', 'pager') c");
isnt($backlog, '', 'some changes are waiting');
my $dump = PostgreSQL::Test::Utils::tempdir() . '/db.dump';
$node->command_ok(['pg_dump', '-Fc', '-f', $dump, 'db'], 'the database is dumped');
$node->safe_psql('postgres', 'DROP DATABASE db');
$node->command_ok(['pg_restore', '--create', '--exit-on-error', '-d', 'postgres', $dump], 'and restored');
is($node->safe_psql('db', "SELECT string_agg(c::text, ' ') FROM phen_changes('live', 'pager') c"), $backlog,
    'they survive a dump');

my $listener = start_listener();
wait_for_listener($listener);
$node->restart;
$node->safe_psql('db', "SELECT send(); CALL phen_run('live')");
wait_for_listener($listener);
kill_listener($listener);

my $lines = join '', map { ($$_ // '') =~ /^.*\}\n/mg } @outputs;
my @answers = split /\n/, $node->safe_psql('db', "CREATE TEMP TABLE lines (line jsonb); COPY lines FROM STDIN;\n$lines\\.\n" . q{
    CREATE TEMP VIEW received AS SELECT DISTINCT c.* FROM lines, jsonb_to_record(line)
        c (sequence bigint, phenomenon text, change text, id bigint, arguments jsonb, start_time timestamptz, end_time timestamptz);
    SELECT count(*) = max(sequence) AND count(*) = count(DISTINCT sequence) FROM received;
    SELECT count(DISTINCT change) FROM received;
    WITH replayed AS (
        SELECT phenomenon, id, arguments, start_time, end_time
        FROM (SELECT DISTINCT ON (id) * FROM received ORDER BY id, sequence DESC) latest WHERE change <> 'withdrawn'),
    stored AS (} . join(' UNION ALL ', map {
        "SELECT '$_', id, to_jsonb(t) - '{id,start_time,end_time,duration_seconds,during,detected_at}'::text[], start_time, end_time
         FROM live.$_ t"
    } qw(halt stopped fast dash anyone_stopped)) . q{)
    SELECT count(*) FROM ((TABLE replayed EXCEPT ALL TABLE stored) UNION ALL (TABLE stored EXCEPT ALL TABLE replayed)) d;
    SELECT count(*) FROM phen_catalog.change});
is($answers[0], 't', 'every change came, and a repeated one was the same');
is($answers[1], 3, 'detections were added, changed and withdrawn');
is($answers[2], 0, 'replaying the changes gives the tables');
is($answers[3], 0, 'acknowledged changes are removed');

done_testing();
