# What the tests of shards share: a coordinator and two shards, used by an ordinary role with passwords.
package Sharded;

use strict;
use warnings;
use Exporter 'import';
use PostgreSQL::Test::Cluster;
use Test::More;

our @EXPORT = qw($coordinator @shards start_servers as_owner refused same_rows);
our ($coordinator, @shards);

# The shards start as copies of this, which saves making their databases.
sub make_coordinator {
    my ($extension) = @_;
    my $node = PostgreSQL::Test::Cluster->new('coordinator');
    $node->init(extra => ['--encoding=UTF8', '--locale=C']);
    # Otherwise each of the many sessions would load PostGIS.
    my $libraries = $extension eq 'phen' ? 'phen' : 'phen, postgis-3';
    $node->append_conf('postgresql.conf', join "\n", "shared_preload_libraries = '$libraries'",
        'log_statement = none', 'autovacuum = off', 'jit = off', "timezone = 'UTC'", 'shared_buffers = 32MB');
    my $rules = PostgreSQL::Test::Utils::slurp_file($node->data_dir . '/pg_hba.conf');
    unlink $node->data_dir . '/pg_hba.conf';
    $node->append_conf('pg_hba.conf', "local all mapped scram-sha-256\n$rules");
    $node->start;
    $node->safe_psql('postgres', "CREATE EXTENSION $extension CASCADE");
    $node->stop;
    $node->backup_fs_cold('fresh');
    $node->start;
    return $node;
}

sub allow {
    my ($role) = @_;
    return "GRANT CREATE ON DATABASE postgres TO $role; GRANT CREATE ON SCHEMA public TO $role;";
}

# The role `owner` reaches the foreign servers s1 and s2 as the role `mapped`.
sub start_servers {
    my ($extension) = @_;
    $coordinator = make_coordinator($extension);
    $coordinator->safe_psql('postgres',
        'CREATE EXTENSION postgres_fdw; CREATE EXTENSION dblink; CREATE ROLE owner LOGIN;' . allow('owner'));
    for my $name (qw(s1 s2)) {
        my $shard = PostgreSQL::Test::Cluster->new($name);
        $shard->init_from_backup($coordinator, 'fresh');
        $shard->start;
        my ($host, $port) = ($shard->host, $shard->port);
        $shard->safe_psql('postgres', "CREATE ROLE mapped LOGIN PASSWORD 'sesame';" . allow('mapped'));
        $coordinator->safe_psql('postgres', qq{
            CREATE SERVER $name FOREIGN DATA WRAPPER postgres_fdw
            OPTIONS (host '$host', port '$port', dbname 'postgres');
            GRANT USAGE ON FOREIGN SERVER $name TO owner;
            CREATE USER MAPPING FOR owner SERVER $name OPTIONS (user 'mapped', password 'sesame')});
        push @shards, $shard;
    }
}

sub as_owner {
    my ($sql, $database) = @_;
    return $coordinator->safe_psql($database // 'postgres', $sql, extra_params => ['-U', 'owner']);
}

# The SQL fails with that message, and gives no row.
sub refused {
    my ($sql, $message, $name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    my ($status, $rows, $error) = $coordinator->psql('postgres', $sql, extra_params => ['-U', 'owner']);
    like($status != 0 && $rows eq '' ? $error : "no failure: $rows", $message, $name);
}

# Takes pairs of a name and a query, in which STREAM stands for the sharded stream and then for the plain one.
# No query may be empty.
sub same_rows {
    my ($sharded, $plain, $queries, $name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    my $script = join '', map { "SELECT '$_', coalesce(string_agg(r::text, E'\\n' ORDER BY r::text), 'NO ROWS')
                                 FROM ($queries->{$_}) r;" } sort keys %$queries;
    my ($got, $expected) = map { [ split /\n/, as_owner($script =~ s/STREAM/$_/gr) ] } $sharded, $plain;
    is_deeply([ @$got, grep { /NO ROWS/ } @$expected ], $expected, $name);
}

1;
