# A worker that has kept a maritime stream's plan, and stored less than it knows, is killed under a feed with late rows.
# KILLS sets how often.
use strict;
use warnings;
use Cwd qw(abs_path);
use Scheduled;
use Test::More;
use Time::HiRes qw(sleep);

srand 20240102;
my $kills = $ENV{KILLS} // 5;

my $node = start_server('maritime_crashes', 'restart_after_crash = on', 'jit = off');
create_database($node, 'db');
my $harbours = abs_path('bench/harbours.sql');

# Six vessels report every ten minutes, and the window is half an hour. One row in twelve is up to two hours late.
# Each turn of the feed is five minutes, so some vessels are passed over in each run.
$node->safe_psql('db', qq{
    \\i $harbours
    CALL harbours('live');
    SELECT phen_alter('live', '5 minutes', '30 minutes');
    CREATE TABLE sent AS SELECT 0 AS seconds;
    CREATE FUNCTION send() RETURNS void LANGUAGE sql AS \$\$
        UPDATE sent SET seconds = seconds + 300;
        INSERT INTO live.positions (mmsi, ts, geom, sog)
        SELECT mmsi, ts + mmsi % 2 * interval '5 minutes', geom, sog
        FROM sent, fleet(6, greatest(seconds - 7800, 0), seconds, 600, 43200),
             LATERAL (SELECT extract(epoch FROM ts - '2024-01-01Z')::int / 300 + mmsi % 2 + 1) due (turn),
             noise(mmsi, turn) chance
        WHERE seconds / 300 - turn = CASE WHEN chance < 1 / 12.0 THEN floor(chance * 288) ELSE 0 END \$\$;
    CREATE PROCEDURE feed() LANGUAGE plpgsql AS \$\$
    BEGIN
        LOOP
            PERFORM send();
            COMMIT;
            PERFORM pg_sleep(0.02);
        END LOOP;
    END \$\$;
    SELECT send() FROM generate_series(1, 300);
    SELECT phen_schedule('live', '10 ms')});

my $runs_of_worker = "SELECT pid FROM phen_catalog.run WHERE pid IN (SELECT pid FROM $workers)";
for (1 .. $kills) {
    my $feed = in_background($node->connstr('db'), 'CALL feed()');
    eventually($node, 'db', "EXISTS ($runs_of_worker GROUP BY pid HAVING count(*) >= 3)");
    my $pid = $node->safe_psql('db', "$runs_of_worker LIMIT 1");
    sleep rand 0.1;
    kill 'KILL', $pid or die "cannot kill the worker: $!";
    $feed->finish;
    eventually($node, 'db', 'true');
}

eventually($node, 'db', "query_time = (SELECT max(ts) FROM live.positions)
    AND NOT EXISTS (SELECT FROM phen_catalog.change_log) FROM phen_streams WHERE stream = 'live'");
$node->safe_psql('db', "CALL harbours('clean'); INSERT INTO clean.positions TABLE live.positions; CALL phen_run('clean')");
my $row = "(to_jsonb(t) - 'id' - 'detected_at')::text";
my @tables = split /\n/, $node->safe_psql('db',
    "SELECT name FROM phen_phenomena WHERE stream = 'live' AND NOT is_input AND to_regclass('live.' || name) IS NOT NULL");
my $faults = join ' UNION ALL ', map {
    my ($live, $clean) = ("SELECT $row FROM live.$_ t", "SELECT $row FROM clean.$_ t");
    "SELECT '$_ differs in ' || d FROM (($clean EXCEPT ALL $live) UNION ALL ($live EXCEPT ALL $clean)) _ (d)"
} @tables;
is($node->safe_psql('db', "$faults LIMIT 10"), '', 'nothing is lost or doubled');
cmp_ok($node->safe_psql('db', 'SELECT count(*) FROM live.voyage'), '>', 0, 'there were voyages');
cmp_ok($node->safe_psql('db', "SELECT sum(rows_late) FROM phen_runs WHERE stream = 'live'"), '>', 0, 'rows were late');
my $log = PostgreSQL::Test::Utils::slurp_file($node->logfile);
is(scalar(() = $log =~ /"phen worker" \(PID \d+\) was terminated by signal 9/g), $kills, 'each kill hit a worker');
unlike($log, qr/ERROR:|terminated by signal (?!9)/, 'no run failed');

done_testing();
