"""--run, and streams that adopt a user's tables."""
from harness import HEADER, PLAIN, STORED, LoadTest, create_stream, sql

PORTS = "INSERT INTO sea.ports VALUES ('A', ST_Point(11, 55, 4326)), ('B', ST_Point(12, 55, 4326))"
AT_A = HEADER + "219000001,2024-03-15 10:00,11,55,0,0,0\n219000001,2024-03-15 11:00,11,55,0,0,0\n"
AT_B = HEADER + "219000001,2024-03-15 14:00,12,55,0,0,0\n219000001,2024-03-15 15:00,12,55,0,0,0\n"
VOYAGES = "SELECT from_port, to_port, departure_time, arrival_time FROM sea.voyages"
VOYAGE = ["A|B|2024-03-15 11:00:00+00|2024-03-15 14:00:00+00"]
NAMED = "mmsi,ts,lon,lat,sog,cog,heading,name,type\n219000001,1710498030,11,55,7.3,12.5,9,ADA,30\n"


class Run(LoadTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(create_stream)
        sql(PORTS)

    def test_run_recognises_only_when_asked_and_all_is_loaded(self):
        self.load(AT_A)
        self.assertIn("recognition is not run", self.load("", "--run", status=1))
        self.assertEqual(sql("SELECT count(*) FROM sea.port_calls"), ["0"])
        self.load(AT_B, "--run", "-d", "options='-c phen.batch_rows=1 -c search_path='")
        self.assertEqual(sql(VOYAGES), VOYAGE)

    def test_files_may_come_out_of_order(self):
        self.load(AT_B, "--run")
        self.load(AT_A, "--run")
        self.assertEqual(sql(VOYAGES), VOYAGE)

    def test_a_failed_run_keeps_the_rows(self):
        sql("SELECT phen_alter('sea', on_error => 'stop'); DELETE FROM sea.settings WHERE name = 'gap_time'")
        self.assertRegex(self.load(PLAIN, "--run", status=3), "recognition failed: .*gap_time")
        self.assertEqual(self.positions(), STORED)

    def test_a_run_that_suspends_definitions_says_so_even_when_quiet(self):
        sql("DELETE FROM sea.settings WHERE name = 'gap_time'")
        self.assertRegex(self.assert_like_plain(PLAIN, "--run", "--quiet"), "(?s)goes on without .*gap_time")


class Adopted(LoadTest):
    def adopt(self, tables, columns="{}"):
        self.addCleanup(sql, "SELECT phen_drop('Their sea', true, true); DROP TABLE IF EXISTS pings, ships")
        sql(f"{tables}; SELECT phen_maritime_setup('Their sea', 'pings', to_regclass('ships'), columns => '{columns}')")

    def load_theirs(self, *options, status=0):
        path = self.write(NAMED)
        return self.command("--stream", "Their sea", *options, path, path, status=status)

    def test_other_names_and_types(self):
        self.adopt("""
            CREATE TABLE pings (id serial, ship integer, at timestamp, place geometry, knots numeric(4, 1), cog float8);
            CREATE TABLE ships (id integer, called varchar(20), kind text)""", """{
            "positions.mmsi": "ship", "positions.ts": "at", "positions.geom": "place", "positions.sog": "knots",
            "vessels.mmsi": "id", "vessels.name": "called", "vessels.type": "kind"}""")
        self.load_theirs("--run")
        self.assertEqual(sql("SELECT ship, at, ST_AsEWKT(place), knots, cog FROM pings; TABLE ships"),
                         ["219000001|2024-03-15 10:20:30|SRID=4326;POINT(11 55)|7.3|12.5", "219000001|ADA|fishing"])
        self.assertEqual(sql('SELECT vessel_name, activity, since FROM "Their sea".vessels_now'),
                         ["ADA|under way|2024-03-15 10:20:30+00"])

    def test_vessels_known_by_text(self):
        self.adopt("CREATE TABLE pings (mmsi varchar(9), ts timestamptz, geom geometry, sog real)")
        self.load_theirs()
        self.assertEqual(sql('SELECT mmsi, sog FROM pings; TABLE "Their sea".vessels'),
                         ["219000001|7.3", "219000001|ADA|fishing|||||"])

    def test_a_generated_position_cannot_be_loaded(self):
        self.adopt("""CREATE TABLE pings (mmsi integer, ts timestamptz, sog real, x float8, y float8,
                                          geom geometry GENERATED ALWAYS AS (ST_Point(x, y, 4326)) STORED)""")
        self.assertIn('"geom"', self.load_theirs(status=1))
        self.assertEqual(sql('SELECT count(*) FROM pings; TABLE "Their sea".vessels'), ["0"])
