# A maritime stream as other programs see it: psql, ODBC, GDAL and pg_dump.
use strict;
use warnings;
use IPC::Run;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('maritime');
$node->init(extra => ['--encoding=UTF8', '--no-locale']);
$node->append_conf('postgresql.conf', "timezone = UTC\nlog_statement = none");
$node->start;
@ENV{qw(PGHOST PGPORT PGDATABASE PGCLIENTENCODING)} = ($node->host, $node->port, 'ais', 'UTF8');
my $folder = PostgreSQL::Test::Utils::tempdir;
my @psql = qw(psql -Xq -v ON_ERROR_STOP=1);
my @views = qw(port_calls voyages vessels_now port_days);
my @published = (@views, qw(zone_visits gaps encounters fishing_effort));

sub output_of {
    my ($command, $input) = @_;
    my ($output, $errors);
    IPC::Run::run($command, \($input // ''), \$output, \$errors) or die "@$command: $errors";
    return $output =~ s/ +$//mgr =~ s/\n+\z//r;
}

sub query { return $node->safe_psql($_[1] // 'ais', $_[0]) }

# The fenced block of a page that has these words.
sub documented {
    my ($page, $words) = @_;
    my ($block) = grep { index($_, $words) >= 0 } slurp_file("docs/$page.md") =~ /^```\w*\n(.*?)^```$/msg;
    return $block // die "docs/$page.md has no example with $words";
}

sub run_documented { return output_of([qw(env --chdir), $folder, qw(sh -ec), documented(@_)]) }

query('CREATE DATABASE ais', 'postgres');
output_of([@psql, '--file=test/regress/sample_fleet.sql']);
query(documented('bi-tools', 'CREATE ROLE'));

{
    local $ENV{PGUSER} = 'reader';
    is(query('SELECT count(*) FROM bi.voyages'), 6, 'the documented grants let a role read the views');
    $node->command_fails_like([@psql, '-c', 'TABLE sea.positions'], qr/permission denied/, 'and no more');

    my $source = documented('bi-tools', 'Driver=') =~ s/\n//r =~ s/Server=[^;]*;Port=\d+/Server=$ENV{PGHOST};Port=$ENV{PGPORT}/r;
    my $odbc = sub { output_of([qw(isql -b -d| -k), $source], "$_[0]\n") };
    for my $view (@published) {
        my $everything = "SELECT * FROM bi.$view ORDER BY id";
        is_deeply([map { /^(\d+)\|/ } split /\n/, $odbc->($everything)],
            [split /\n/, query("SELECT id FROM bi.$view ORDER BY id")], "ODBC reads every row of $view");
    }
    is($odbc->('SELECT vessel_name, port, arrival_time, departure_time, is_open FROM bi.port_calls'
          . " WHERE mmsi = 4 AND arrival_time > {ts '2024-01-01 12:00:00'} ORDER BY arrival_time"),
        "Måke|Birch|2024-01-01 16:00:00|2024-01-02 08:10:00|0\nMåke|Cedar|2024-01-02 12:00:00||1",
        'with its names, times and flags');

    run_documented('bi-tools', 'ogr2ogr');
    for my $view (@views) {
        my $geometry = $view eq 'voyages' ? 'Line String' : 'Point';
        like(output_of([qw(ogrinfo -so), "$folder/sea.gpkg", "bi.$view"]), qr/Geometry: $geometry\n.*"EPSG",4326/s,
            "$view is a typed layer of the GeoPackage");
        my $column = $view eq 'voyages' ? 'track' : 'geom';
        my $sql = "SELECT id + 0 AS n, ST_NPoints($column) AS points FROM %s ORDER BY id";
        my $layer = output_of([qw(ogrinfo -q), "$folder/sea.gpkg", '-sql', sprintf $sql, qq("bi.$view")]);
        is(join('|', $layer =~ /= (\d+)/g), query(sprintf $sql, "bi.$view") =~ tr/\n/|/r, 'with its keys and shapes');
    }
}

query('GRANT USAGE ON SCHEMA sea TO reader; GRANT SELECT ON ALL TABLES IN SCHEMA sea TO reader');
my $cookbook = slurp_file('docs/cookbook.md');
my $recipes = 0;
while ($cookbook =~ /^## (.*?)\n.*?^```sql\n(.*?)^```\n```\n(.*?)\n?^```$/msg) {
    my ($title, $sql, $shown) = ($1, $2, $3);
    is(output_of([@psql, qw(-U reader -P footer=off)], $sql), $shown, $title);
    $recipes++;
}
is($recipes, scalar(() = $cookbook =~ /^```sql/mg), 'every query of the cookbook was run');

is(join("\n", sort map { tr/` //dr } slurp_file('docs/maritime.md') =~ /^\| (`\w+` \| [\d.]+ \| \w+) \|/mg),
    query('SELECT name, value, unit FROM sea.settings ORDER BY name'), 'the documented settings are the real ones');

# The restored stream is in mid-voyage, and must carry on as the original does.
query('CREATE DATABASE restored', 'postgres');
output_of(['pg_dump', '--format=custom', "--file=$folder/dump"]);
output_of([qw(pg_restore --exit-on-error --dbname=restored), "$folder/dump"]);
my $all_views = join ';', map { "SELECT * FROM sea.$_ ORDER BY id" } @published;
is(query($all_views, 'restored'), query($all_views), 'a restored stream has the same views');
is(query(q{
    INSERT INTO sea.positions VALUES (3, '2024-01-03 03:00Z', ST_Point(24, 70, 4326), 0),
                                     (4, '2024-01-01 14:05Z', ST_Point(21, 60, 4326), 10);
    CALL phen_run('sea');
    SELECT from_port, to_port FROM sea.voyages WHERE mmsi = 3 ORDER BY departure_time;
    SELECT start_time FROM sea.jump ORDER BY 1}, 'restored'),
    "Aster|Birch\nBirch|Cedar\n2024-01-01 14:05:00+00\n2024-01-01 14:10:00+00", 'ends an open voyage, and repairs a late row');

# Published layers have other fields, repeated ids, heights and another coordinate system.
append_to_file("$folder/ports.geojson", <<'JSON');
{"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}},
 "features": [
  {"type": "Feature", "properties": {"id": 1, "NAME": "St. John's", "area": 12.5, "radius": 800},
   "geometry": {"type": "Point", "coordinates": [1113194.908, 0, 3]}},
  {"type": "Feature", "properties": {"id": 1, "NAME": "Ålen", "area": 3},
   "geometry": {"type": "Polygon", "coordinates": [[[1220000, -5000], [1230000, -5000], [1225000, 5000], [1220000, -5000]]]}}]}
JSON
output_of([qw(env --chdir), $folder, qw(sh -ec), documented('maritime', '-nln sea.ports') =~ /^(ogr2ogr .*)/m]);
is(query('SELECT name, radius, GeometryType(area), round(ST_X(ST_Centroid(area))) FROM sea.ports WHERE id > 3 ORDER BY id'),
    "St. John's|800|POINT|10\nÅlen||POLYGON|11", 'the documented command loads ports');

append_to_file("$folder/grounds.geojson", slurp_file("$folder/ports.geojson") =~ s/NAME/LABEL/gr);
run_documented('maritime', '-nln sea.fishing_areas');
is(query('SELECT name FROM sea.fishing_areas WHERE id > 1 ORDER BY id'), "St. John's\nÅlen",
    'and areas that are named by another field');

append_to_file("$folder/world_ports.csv", "iso3,label,sublabel,latitude,longitude\nCAN,VICTORIA,,48.4,-123.4\nSYC,VICTORIA,,-4.6,55.5\n");
run_documented('maritime', 'world_ports.csv');
is(query("SELECT name FROM sea.port_shapes WHERE name LIKE 'VICTORIA%' ORDER BY ST_X(area)"),
    "VICTORIA (48.4, -123.4)\nVICTORIA (-4.6, 55.5)", 'and a list of points with namesakes');

# What "make demo AIS=file PORTS=file" runs.
my $awkward = qq{$folder/it's "\$(false)"; a file};
rename "$folder/ports.geojson", "$awkward.geojson" or die $!;
append_to_file("$awkward.csv", "mmsi,time,lon,lat,sog\n219000001,2024-03-15 10:00,10,0,0\n219000001,2024-03-15 18:00,11,0,0\n");
query('CREATE DATABASE demo', 'postgres');
like(output_of([qw(env PGDATABASE=demo examples/own_files), "$awkward.csv", "$awkward.geojson"]),
    qr/219000001 \| +\| St\. John's \| Ålen +\|.*\| 111$/m, "the demo finds a voyage in the user's own files");

$node->stop;
done_testing();
