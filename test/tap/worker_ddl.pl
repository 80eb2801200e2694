# Workers get out of the way of commands that need a database, or the extension, to themselves.
use strict;
use warnings;
use Scheduled;
use Test::More;

my $node = start_server('ddl');

sub succeeds {
    my ($database, $sql, $name) = @_;
    my ($status, undef, $error) = $node->psql($database, $sql, timeout => 60);
    is($status, 0, $name) or diag $error;
}

create_database($node, 'calm');
create_stream($node, 'calm', 'sea', '1 minute');
eventually($node, 'postgres', "EXISTS (SELECT FROM $workers AND datname = 'calm' AND state = 'idle' AND state_change < now() - interval '4 s')",
    'a worker waits for a run that is a minute away');
succeeds('postgres', 'DROP DATABASE calm', 'and gives way meanwhile');

create_database($node, 'first');
create_stream($node, 'first', 'sea', '20 ms');
detects($node, 'first', 'sea');
succeeds('postgres', 'CREATE DATABASE copy TEMPLATE first', 'a busy database can be copied');
detects($node, 'first', 'sea', 'the original carries on');
detects($node, 'copy', 'sea', 'and so does the copy');

succeeds('postgres', 'ALTER DATABASE copy RENAME TO second', 'a busy database can be renamed');
detects($node, 'second', 'sea', 'and carries on');
is($node->safe_psql('second', 'SELECT failures FROM phen_streams'), 0, 'making way is no failure');

$node->safe_psql('postgres', 'ALTER DATABASE second IS_TEMPLATE true');
has_status($node, 'second', 'sea', 'paused in a template', 'a template says that it does not run');
eventually($node, 'postgres', "NOT EXISTS (SELECT FROM $workers AND datname = 'second')", 'and its worker leaves');
$node->safe_psql('postgres', 'ALTER DATABASE second IS_TEMPLATE false');

sleeps_in_run($node, 'second', 'sea');
succeeds('postgres', 'CREATE DATABASE third TEMPLATE second', 'a database can be copied in mid-run');
sleeps_in_run($node, 'second', 'sea');
succeeds('postgres', 'DROP DATABASE second', 'or dropped');
$node->safe_psql('postgres', 'CREATE ROLE third_owner; ALTER DATABASE third OWNER TO third_owner');
$node->safe_psql('postgres', "SELECT pg_terminate_backend(pid, 60000) FROM $workers AND datname = 'third'");
sleeps_in_run($node, 'third', 'sea');
succeeds('postgres', 'SET ROLE third_owner; DROP DATABASE third WITH (FORCE)', 'or dropped by force by its owner');

sleeps_in_run($node, 'first', 'sea');
succeeds('first', 'DROP EXTENSION phen CASCADE', 'the extension can be dropped in mid-run');
eventually($node, 'postgres', "NOT EXISTS (SELECT FROM $workers)", 'and no worker stays');
$node->safe_psql('first', 'CREATE EXTENSION phen');
create_stream($node, 'first', 'again', '20 ms');
detects($node, 'first', 'again', 'it works when it is created again');

for my $mode (qw(smart fast)) {
    sleeps_in_run($node, 'first', 'again');
    ok($node->stop($mode), "a $mode shutdown does not wait for a run");
    $node->start if $mode eq 'smart';
}

done_testing();
