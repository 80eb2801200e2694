# Runs each block of SQL in the tutorial. It must print what the plain block after it shows, or else nothing.
use strict;
use warnings;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('tutorial');
$node->init;
$node->append_conf('postgresql.conf', "timezone = 'UTC'\ndatestyle = 'ISO'");
$node->start;

my $page = slurp_file('docs/tutorial.md');
my $blocks = 0;
while ($page =~ /^```sql\n(.*?)^```\n(?:```\n(.*?)^```\n)?/msg) {
    my ($sql, $shown) = ($1, $2 // '');
    my (undef, $printed, $errors) = $node->psql('postgres', $sql,
        extra_params => [ '--pset=format=aligned', '--pset=tuples_only=off', '--pset=footer=off' ]);
    s/ +$//mg, s/\n+\z// for $printed, $shown;
    is($errors . $printed, $shown, (split /\n/, $sql)[0]);
    $blocks++;
}
is($blocks, scalar(() = $page =~ /```sql/g), 'every block was run');

done_testing();
