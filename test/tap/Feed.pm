# A live feed with late rows, a stream called live that follows it, and a check of what that stream has found.
package Feed;

use strict;
use warnings;
use Exporter 'import';
use Scheduled;
use Test::More;

our @EXPORT = qw(create_feed start_feed stop_feed equals_clean_run);

my @tables = qw(halt stopped fast dash anyone_stopped);

sub define {
    my $stream = shift;
    return qq{
        SELECT phen_create('$stream');
        SELECT phen_define('$stream', 'input event report(vessel, speed) from reports at ts.
            input static class(vessel, class) from vessels.
            state stopped(V) := report(V, S) and S = 0 ~> report(V, _).
            state fast(V, C) := report(V, S) and S = 2 and class(V, C) ~> report(V, _).
            event halt(V) := start(stopped(V)).
            dynamic dash(V, C) := stopped(V) before fast(V, C).
            state anyone_stopped(C) := stopped(V) and class(V, C).');};
}

# Eight vessels report once a minute. One row in twelve is up to an hour late, and the window is ten minutes.
# send() inserts the rows that arrive in the next minute, which are the same on every run.
sub create_feed {
    my ($node, $database) = @_;
    $node->safe_psql($database, q{
        CREATE TYPE class AS ENUM ('cargo', 'tug');
        CREATE TABLE vessels AS
        SELECT vessel, (enum_range(NULL::class))[vessel % 2 + 1] AS class FROM generate_series(1, 8) vessel;
        CREATE TABLE reports (vessel int, speed int, ts timestamptz);
        CREATE INDEX ON reports (ts);
        CREATE TABLE sent AS SELECT 0 AS minutes;

        CREATE FUNCTION send() RETURNS void LANGUAGE sql SET jit = off AS $$
            UPDATE sent SET minutes = minutes + 1;
            INSERT INTO reports
            SELECT vessel, noise % 3, timestamptz '2024-01-01 00:00+00' + minute * interval '1 minute'
            FROM sent, generate_series(minutes - 59, minutes) minute, generate_series(1, 8) vessel,
                 abs(hashint4(minute * 8 + vessel)::bigint) noise
            WHERE minutes - minute = CASE WHEN noise / 3 % 12 = 0 THEN noise / 36 % 60 ELSE 0 END $$;
        CREATE PROCEDURE feed() LANGUAGE plpgsql AS $$
        BEGIN
            LOOP
                PERFORM send();
                COMMIT;
                PERFORM pg_sleep(0.01);
            END LOOP;
        END $$;} . define('live') . "SELECT phen_schedule('live', '10 ms')");
}

# Returns once the worker has taken some of it.
sub start_feed {
    my ($node, $database) = @_;
    my $newest = $node->safe_psql($database, "SELECT coalesce(max(ts), '-infinity') FROM reports");
    my $feed = in_background($node->connstr($database), 'CALL feed()');
    eventually($node, $database, "query_time > '$newest' FROM phen_streams WHERE stream = 'live'");
    return $feed;
}

sub stop_feed {
    my ($node, $feed) = @_;
    $node->safe_psql('postgres', "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE query = 'CALL feed()'");
    $feed->finish;
}

sub equals_clean_run {
    my ($node, $database, $name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    eventually($node, $database, "query_time = (SELECT max(ts) FROM reports)
        AND NOT EXISTS (SELECT FROM phen_catalog.change_log) FROM phen_streams WHERE stream = 'live'");
    my $row = "(to_jsonb(t) - 'id' - 'detected_at')::text";
    my $faults = join ' UNION ALL ', map {
        my ($live, $clean) = ("SELECT $row FROM live.$_ t", "SELECT $row FROM clean.$_ t");
        "SELECT '$_ is empty' WHERE NOT EXISTS ($clean)
         UNION ALL SELECT '$_ lacks ' || d FROM ($clean EXCEPT ALL $live) _ (d)
         UNION ALL SELECT '$_ should not have ' || d FROM ($live EXCEPT ALL $clean) _ (d)"
    } @tables;
    my $output = $node->safe_psql($database, 'BEGIN;' . define('clean') . "
        SET phen.batch_rows = 1000000; CALL phen_run('clean');
        SELECT 'Faults:'; $faults LIMIT 10; ROLLBACK");
    is($output =~ s/.*(?=Faults:)//sr, 'Faults:', $name);
}

1;
