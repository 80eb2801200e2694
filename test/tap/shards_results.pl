# A coordinator and two shards give what one server gives, for the paper's definitions and the maritime ones.
# The streams `paper` and `sea` are sharded; `paper1` and `sea1` run on the coordinator alone.
use strict;
use warnings;
use PostgreSQL::Test::Utils;
use Sharded;
use Test::More;

start_servers('phen_maritime');

# Twelve vessels shuttle between two ports by way of a fishing area, and report every ten minutes for three days.
my $paper = slurp_file('examples/paper.phen') . q{
    state cruising(V) := ais(V, S, _) over '1 hour' with avg(S) > 8.
    event silent(V) := end(ais(V, _, _) for '2 hours').
    event slowed(V) := ais(V, S, _) with S < prev(S).
    dynamic logged(V, Top) := ais(V, S, _) over trip(V, _, _) with Top is max(S).};
as_owner(qq{
    CREATE TABLE ports AS SELECT 'port ' || x AS name, ST_Buffer(ST_Point(x, 50, 4326), 0.03) AS area
    FROM generate_series(0, 2) x;
    CREATE TABLE fishing_areas AS
    SELECT 'bank''s ' || x AS name, ST_Buffer(ST_Point(x + 0.5, 50, 4326), 0.2) AS area FROM generate_series(0, 1) x;
    CREATE TABLE vessels AS SELECT v AS mmsi, 'vessel ' || v AS name, CASE v % 3 WHEN 0 THEN 'fishing' END AS type
    FROM generate_series(1, 12) v;
    CREATE TABLE feed AS
    SELECT v::bigint AS mmsi, timestamptz '2024-01-01' + (r * 600 + v) * interval '1 s' AS ts,
           (CASE WHEN sailed = 0 THEN 0 WHEN sailed BETWEEN 0.3 AND 0.7 THEN 3 + v % 2 * 6 ELSE 9 END)::real AS sog,
           ST_Point(v % 2 + CASE floor(legs)::int % 2 WHEN 0 THEN sailed ELSE 1 - sailed END, 50, 4326) AS geom, r
    FROM generate_series(0, 431) r, generate_series(1, 12) v, LATERAL (SELECT (r + v * 17.0) / (50 + v) AS legs) a,
         LATERAL (SELECT greatest(0, (legs - floor(legs) - 0.4) / 0.6) AS sailed) b
    WHERE NOT (v = 5 AND r BETWEEN 100 AND 140);

    CREATE TABLE ais (mmsi bigint, ts timestamptz, sog real, geom geometry(Point, 4326)) PARTITION BY HASH (mmsi);
    CREATE INDEX ON ais (ts);
    CREATE INDEX ON ais (mmsi, ts);
    CREATE TABLE ais1 (LIKE ais INCLUDING INDEXES);

    SELECT phen_create('paper'), phen_create('paper1');
    SELECT phen_define('paper', \$\$$paper\$\$);
    SELECT phen_define('paper1', replace(\$\$$paper\$\$, 'from ais ', 'from ais1 '));
    SELECT phen_shard('paper', '{s1,s2}');
    SELECT phen_maritime_setup('sea', positions => 'ais', ports => 'ports', fishing_areas => 'fishing_areas');
    SELECT phen_maritime_setup('sea1', positions => 'ais1', ports => 'ports', fishing_areas => 'fishing_areas');
    INSERT INTO sea.vessels TABLE vessels;
    INSERT INTO sea1.vessels TABLE vessels;
    SELECT phen_undefine('sea1', 'encounter')});

refused("SELECT phen_shard('sea', '{s1,s2}')",
    qr/"encounter" cannot be divided among shards.*"crowded_cell" has no head variable that is the shard column/s,
    'encounter is named and refused');
as_owner("SELECT phen_shard('sea', '{s1,s2}', leave_out => '{encounter}')");
refused(q{SELECT phen_define('paper', 'state busy(P) := moored(V, P) with count(V) > 2.')},
    qr/"busy" cannot be divided among shards/, 'a count across vessels is refused by name');
refused("SELECT phen_subscribe('paper', 'pager')", qr/phen_subscribe cannot be used on sharded stream "paper"/,
    'the change feed is refused by name');
refused('TABLE sea.encounter', qr/does not exist/, 'once left out it has no table to mislead');

# Ids differ, and so may the query that first saw a row.
sub all_tables {
    my ($stream) = @_;
    return join ' UNION ALL ', map { "SELECT '$_', to_jsonb(t) - 'id' - 'detected_at' FROM STREAM.$_ t" } split /\n/,
      as_owner("SELECT name FROM phen_phenomena WHERE stream = '$stream' AND NOT is_input
                AND to_regclass(stream || '.' || name) IS NOT NULL");
}
my %both = (pending => "SELECT * FROM phen_pending('STREAM')", fishing_trip => 'SELECT vessel, during FROM STREAM.fishing_trip');
my %paper = (%both, tables => all_tables('paper1'));
my %sea = (
    %both,
    tables => all_tables('sea1'),
    clock => 'TABLE STREAM.clock',
    port_days => 'SELECT id, port, day, arrivals, departures, vessels_present, round(mean_occupancy::numeric, 9), geom
                  FROM STREAM.port_days',
    fishing_effort => 'SELECT id, round(fishing_hours::numeric, 9), vessels, geom FROM STREAM.fishing_effort',
    map { $_ => "SELECT to_jsonb(v) - 'id' FROM STREAM.$_ v" } qw(port_calls voyages vessels_now gaps));

sub feed {
    my ($condition) = @_;
    as_owner(join '', map { "INSERT INTO $_ SELECT mmsi, ts, sog, geom FROM feed WHERE $condition;" } qw(ais ais1));
}

sub compare {
    my ($name) = @_;
    same_rows('paper', 'paper1', \%paper, "paper: $name");
    same_rows('sea', 'sea1', \%sea, "maritime: $name");
}

sub run_and_compare {
    as_owner(join '', map { "CALL phen_run('$_');" } qw(paper paper1 sea sea1));
    compare(@_);
}

my $late = 'mmsi <= 6 AND r BETWEEN 40 AND 75';
feed("r < 200 AND NOT ($late)");
run_and_compare('results equal one server\'s');
ok($_->safe_psql('postgres', 'SELECT count(*) FROM sea.port_calls') > 0, $_->name . ' holds a part') for @shards;
my $ids = 'SELECT array_agg(id ORDER BY id) FROM paper.moored WHERE vessel > 6';
my $ids_before = as_owner($ids);

feed("r BETWEEN 200 AND 299 OR $late");
as_owner(join '', map { "UPDATE $_ SET sog = 0 WHERE mmsi IN (2, 3) AND sog = 9 AND ts < '2024-01-01 20:00';" } qw(ais ais1));
run_and_compare('and with late and corrected rows');
is(as_owner("SELECT ($ids) @> '$ids_before'"), 't', 'ids stay');
is(as_owner("SELECT count(*) = count(DISTINCT id), count(DISTINCT id / 1000000000000) FROM $_"), 't|2', "ids of $_ are unique")
  for qw(paper.moored sea.port_calls);

my $why = "SELECT w.* FROM STREAM.trip t, phen_why('STREAM', 'trip', t.id) w
           WHERE t.end_time < '2024-01-01 14:00'";
my $preview = "SELECT * FROM phen_preview('STREAM', 'state busy(P) := moored(_, P).')";
same_rows('paper', 'paper1', { why => $why, preview => $preview }, 'phen_why and phen_preview agree too');
my $timeline = q{SELECT regexp_replace(phen_timeline('STREAM', '{"vessel": 3}'), 'STREAM|id \d+', '', 'g')};
same_rows('paper', 'paper1', { timeline => $timeline }, 'and so does phen_timeline');

my $plan = as_owner("EXPLAIN (VERBOSE) SELECT * FROM paper.moored WHERE vessel = 3 AND start_time > '2024-01-02'");
is(scalar(() = $plan =~ /Async Foreign Scan/g), 2, 'shards are read in parallel');
is(scalar(() = $plan =~ /Remote SQL: .*WHERE(?=.*vessel = 3)(?=.*start_time >)/g), 2, 'with the filters on vessel and time');
$plan = as_owner('EXPLAIN (VERBOSE) SELECT * FROM paper.moored WHERE id = 2000000000001');
like(join(',', $plan =~ /_shard_\d|WHERE \(\(id =/g), qr/^_shard_2,WHERE[^,]*$/, 'a filter on id goes to one shard');
$plan = as_owner("EXPLAIN (VERBOSE) SELECT id FROM sea.port_calls WHERE mmsi = 3;
                  EXPLAIN (VERBOSE) SELECT arrivals FROM sea.port_days WHERE day = '2024-01-02'");
is(scalar(() = $plan =~ /Async Foreign Scan.*\n.*\n.*Remote SQL: .*WHERE \(\((mmsi|day) =/g), 4, 'so are the maritime views');

as_owner("SELECT phen_schedule('paper', '500 ms'), phen_schedule('sea', '1 s')");
$shards[1]->stop('immediate');
refused($_, qr/could not connect to server "s2"/, "while a shard is down, $_ fails")
  for 'TABLE paper.stopped', 'SELECT count(*) FROM sea.port_calls', 'TABLE sea.port_days',
  'INSERT INTO ais SELECT mmsi, ts, sog, geom FROM feed WHERE r >= 300';
refused($_, qr/shard "s2": could not establish connection/, "and so does $_")
  for "CALL phen_run('paper')", "SELECT * FROM phen_pending('paper')";
is(as_owner("SELECT server, query_time, status = 'unavailable' FROM phen_shards WHERE stream = 'paper';
             SELECT query_time, status FROM phen_sharded_streams WHERE stream = 'paper'"),
    "s1|2024-01-03 01:50:12+00|f\ns2||t\n|unavailable", 'the status says which');
$shards[1]->start;

# Each worker stops at its own newest row, so every vessel's last report is at one instant.
as_owner("UPDATE feed SET ts = '2024-01-04' WHERE r = 431");
feed('r >= 300');
as_owner("CALL phen_run('paper1'); CALL phen_run('sea1')");
$coordinator->poll_query_until('postgres', "SELECT every(query_time IS NOT DISTINCT FROM '2024-01-04') FROM phen_shards")
  or die 'the workers did not catch up';
compare('and after a shard was stopped and started, from the workers');

as_owner("SELECT phen_unschedule('paper'), phen_unschedule('sea');" . join '',
    map { "UPDATE $_ SET type = 'fishing' WHERE mmsi < 5;" } qw(vessels sea.vessels sea1.vessels));
as_owner(join '', map { "CALL phen_refresh('$_');" } qw(paper paper1 sea sea1));
compare('and after a static input changed');

my $file = PostgreSQL::Test::Utils::tempdir() . '/reports.csv';
append_to_file($file, "MMSI,Timestamp,Latitude,Longitude,SOG,Name\n"
      . join '', map { "2190000$_,2024-01-04T00:10:00Z,50,0,0,Loaded\n" } 10 .. 29);
$coordinator->command_ok([ 'phen-load', '-U', 'owner', '-d', 'postgres', '--stream', 'sea', '--run', $file ],
    "phen-load writes through the coordinator $_") for 'once', 'twice';
is(as_owner("SELECT count(*), count(DISTINCT id / 1000000000000), (SELECT count(*) FROM ais WHERE mmsi > 12)
             FROM sea.vessels_now WHERE vessel_name ILIKE 'loaded'"), '20|2|20', 'and runs the shards');

as_owner("SELECT phen_drop('sea', cascade => true), phen_drop('paper')");
is($_->safe_psql('postgres', "SELECT count(*), to_regnamespace('sea'), EXISTS (TABLE ais) FROM phen_streams"), '0||t',
    'phen_drop leaves only the input on ' . $_->name) for @shards;

done_testing;
