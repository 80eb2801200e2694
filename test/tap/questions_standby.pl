# A standby answers phen_preview, phen_why and the drawings as its primary does.
use strict;
use warnings;
use Scheduled;
use PostgreSQL::Test::Cluster;
use Test::More;

my $primary = start_server('primary');
create_database($primary, 'sea');
create_stream($primary, 'sea', 'fleet');
report($primary, 'sea', 'fleet', 7, $_) for 0, 5, 0;
$primary->safe_psql('sea', "CALL phen_run('fleet')");

$primary->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'backup', has_streaming => 1);
$standby->start;
is($standby->safe_psql('sea', 'SELECT pg_is_in_recovery()'), 't', 'the standby is in recovery');

sub same_answer {
    my ($query, $pattern, $name) = @_;
    my $answer = $standby->safe_psql('sea', $query);
    like($answer, $pattern, "$name answers on the standby");
    is($answer, $primary->safe_psql('sea', $query), "$name agrees with the primary");
}

my $preview = "phen_preview('fleet', 'event halt(V) := start(stopped(V)).')";
same_answer("SET phen.batch_rows = 1; SELECT * FROM $preview", qr/\A(\{"v": 7\}\|.*\n?){2}\z/, 'phen_preview');
same_answer("SELECT why.* FROM fleet.stopped, phen_why('fleet', 'stopped', id) why",
    qr/report\(Vessel, _\)\|\{"speed": 5, "vessel": 7\}/, 'phen_why');
same_answer(q{SELECT phen_timeline('fleet', '{"vessel": 7}')}, qr/stopped<\/tspan> \(2\)/, 'phen_timeline');
same_answer("SELECT phen_graph('fleet')", qr/"report" -> "stopped"/, 'phen_graph');

report($primary, 'sea', 'fleet', 8, 0);
$primary->safe_psql('sea', "CALL phen_run('fleet')");
$primary->wait_for_catchup($standby);
is($standby->safe_psql('sea', "SELECT count(*) FROM $preview"), 3, 'a preview follows the primary\'s clock');

done_testing();
