# With too few processes, or none, the status says why and what is possible still happens.
use strict;
use warnings;
use Scheduled;
use Test::More;

# One process is the launcher, which leaves one for the workers.
my $node = start_server('slots', 'max_worker_processes = 2', 'max_logical_replication_workers = 0');
my @databases = qw(one two three);
for my $database (@databases) {
    create_database($node, $database);
    create_stream($node, $database, $_, '10 ms') for qw(sea lake);
}
for my $database (@databases) {
    detects($node, $database, $_, "$database.$_ gets a turn") for qw(sea lake);
}

$node->safe_psql('one', q{
    SELECT phen_unschedule('sea');
    INSERT INTO sea_reports SELECT i, -1, now() + i * interval '1 us' FROM generate_series(1, 3000) i;
    SELECT phen_alter('sea', '1 us', '1 us');
    CREATE OR REPLACE FUNCTION sea_is_slow(speed int) RETURNS boolean IMMUTABLE
        RETURN pg_sleep(0.1)::text = '';
    ALTER DATABASE one SET phen.batch_rows = 1;});
$node->safe_psql('one', "SELECT pg_terminate_backend(pid) FROM $workers; SELECT phen_schedule('sea')");
eventually($node, 'one', 'count(*) > 2 FROM sea.stopped');
detects($node, 'two', 'sea');
is($node->safe_psql('one', 'SELECT count(*) < 3000 FROM sea.stopped'), 't', 'a long run yields between batches');
$node->safe_psql('one', "SELECT phen_unschedule('sea')");

sleeps_in_run($node, 'three', 'sea');
has_status($node, 'two', 'sea', 'no worker slot free', 'a stream that finds no slot says so');
create_stream($node, 'two', 'river', '10 ms');
has_status($node, 'two', 'river', 'no worker slot free', 'and so does one that is scheduled meanwhile');
$node->safe_psql('three', "SELECT phen_unschedule('sea')");
detects($node, 'two', 'river', 'it runs once a slot is free');

$node->append_conf('postgresql.conf', 'max_worker_processes = 4');
$node->restart;
sleeps_in_run($node, 'three', 'lake');
sleeps_in_run($node, 'one', 'lake');
has_status($node, 'two', 'sea', 'no worker slot free', 'workers take half of the slots at most');
like($node->safe_psql('two', 'SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
        SET min_parallel_table_scan_size = 0; EXPLAIN ANALYZE SELECT count(*) FROM pg_attribute'),
    qr/Workers Launched: 1/, 'which leaves some for queries');

$node->append_conf('postgresql.conf', 'max_worker_processes = 0');
$node->restart;
is($node->safe_psql('two', "SELECT status FROM phen_streams WHERE stream = 'sea'"),
    'no worker slot free (see max_worker_processes)', 'the status is the same with no slot for the launcher');

$node->append_conf('postgresql.conf', "max_worker_processes = 8\nshared_preload_libraries = 'plpgsql'");
$node->restart;
my ($status, undef, $warning) = $node->psql('two', "SELECT phen_schedule('sea', '10 ms')");
is($status, 0, 'without the preload, phen_schedule succeeds');
like($warning, qr/WARNING.*shared_preload_libraries = 'plpgsql, phen'.*restart/s, 'and gives the exact fix');
has_status($node, 'two', 'sea', 'not preloaded', 'the status says so');
report($node, 'two', 'sea', 1, 0);
is($node->safe_psql('two', "CALL phen_run('sea'); SELECT count(*) FROM sea.stopped WHERE vessel = 1"),
    1, 'phen_run works');

$node->append_conf('postgresql.conf', "shared_preload_libraries = 'plpgsql, phen'");
$node->restart;
detects($node, 'two', 'sea', 'the schedule starts after that fix');

done_testing();
