# Late rows that reach a source through logical replication, or in a prepared transaction, are repaired.
use strict;
use warnings;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $fleet = slurp_file('test/regress/fleet.sql');

sub start_server {
    my ($name) = @_;
    my $node = PostgreSQL::Test::Cluster->new($name);
    $node->init(allows_streaming => 'logical');
    $node->append_conf('postgresql.conf', join "\n", "search_path = 'fleet, public'", 'log_statement = none',
        'max_prepared_transactions = 2', 'logical_decoding_work_mem = 64kB');
    $node->start;
    $node->safe_psql('postgres', "CREATE EXTENSION phen; $fleet");
    return $node;
}

my $shore = start_server('publisher');
my $office = start_server('subscriber');

# One copy of the feed is a plain table, and the other is partitioned.
$shore->safe_psql('postgres', q{
    CREATE TABLE ais AS SELECT * FROM reports(0, 190);
    ALTER TABLE ais ADD PRIMARY KEY (mmsi, ts);
    CREATE TABLE parted (LIKE ais INCLUDING ALL);
    INSERT INTO parted TABLE ais;
    CREATE PUBLICATION feed FOR TABLE ais, parted});
$office->safe_psql('postgres', q{
    CREATE TABLE ais (mmsi int, ts timestamptz, sog real, PRIMARY KEY (mmsi, ts));
    CREATE TABLE parted (LIKE ais INCLUDING ALL) PARTITION BY RANGE (ts);
    CREATE TABLE early PARTITION OF parted FOR VALUES FROM (MINVALUE) TO (minute(100));
    CREATE TABLE later PARTITION OF parted DEFAULT;
    INSERT INTO ais SELECT * FROM reports(200, 590);
    INSERT INTO parted TABLE ais;
    CALL start_stream('sea');
    CALL start_stream('lake', 'parted')});

my %last_detections;

sub is_repaired {
    my ($name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    for my $stream ('sea', 'lake') {
        like($office->safe_psql('postgres', "SELECT run_and_compare('$stream')"), qr/^same/, "$name: $stream");
        my $detections = $office->safe_psql('postgres', "SELECT detections('$stream') ORDER BY 1");
        isnt($detections, $last_detections{$stream}, "$name: that changed $stream");
        $last_detections{$stream} = $detections;
    }
}

# SOURCE stands for each of the two tables.
sub publish {
    my ($sql) = @_;
    $shore->safe_psql('postgres', join ';', 'BEGIN', (map { $sql =~ s/SOURCE/$_/gr } 'ais', 'parted'), 'COMMIT');
    $shore->wait_for_catchup('feed');
}

is_repaired('before the subscription');
my $publisher = $shore->connstr('postgres') =~ s/'/''/gr;
$office->safe_psql('postgres',
    "CREATE SUBSCRIPTION feed CONNECTION '$publisher' PUBLICATION feed WITH (streaming = on)");
$office->wait_for_subscription_sync($shore, 'feed');
is_repaired('the first copy');

publish('INSERT INTO SOURCE VALUES (1, minute(75), 0)');
is_repaired('an insert');
publish('UPDATE SOURCE SET sog = 30 WHERE mmsi = 2 AND ts = minute(20)');
is_repaired('an update');
publish('UPDATE SOURCE SET mmsi = 4, ts = minute(315) WHERE mmsi = 3 AND ts = minute(90)');
is_repaired('an update that moves a row to another vessel and partition');

publish(q{INSERT INTO SOURCE SELECT 9, minute(n / 10.0), n / 500 % 2 FROM generate_series(1, 2000) n;
          SAVEPOINT attempt;
          INSERT INTO SOURCE SELECT 10, minute(n / 10.0), 0 FROM generate_series(1, 2000) n;
          ROLLBACK TO attempt});
ok($shore->poll_query_until('postgres', 'SELECT stream_txns > 0 FROM pg_stat_replication_slots'),
    'a large transaction is streamed');
is_repaired('a streamed transaction');

my $untracked = "SELECT untracked_inputs FROM phen_streams WHERE stream = 'sea'";
is($office->safe_psql('postgres', $untracked), '{}', 'a subscribed source counts as tracked');
is($office->safe_psql('postgres', "ALTER TABLE ais ENABLE TRIGGER USER; $untracked"),
    '{ais}', 'but not with triggers that a subscription does not fire');

$office->safe_psql('postgres', q{
    DROP SUBSCRIPTION feed;
    BEGIN;
    INSERT INTO ais VALUES (1, minute(435), 0);
    INSERT INTO parted VALUES (1, minute(435), 0);
    PREPARE TRANSACTION 'late';
    CALL phen_run('sea');
    CALL phen_run('lake')});
$office->stop('immediate');
$office->start;
$office->safe_psql('postgres', "COMMIT PREPARED 'late'");
is_repaired('a transaction that was prepared before a crash');

done_testing();
