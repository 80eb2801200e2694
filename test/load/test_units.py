"""Units of speed, course, position and draught."""
from harness import LoadTest, sql
from test_rows import rows


def sailing(speeds, knots=12, minutes=5, header="speed"):
    """Due north, where a minute of latitude is a mile."""
    return f"mmsi,ts,lon,lat,{header}\n" + "".join(
        f"219000001,{1710498030 + 60 * minutes * i},11,{55 + knots * minutes * i / 3600:.6f},{speed}\n"
        for i, speed in enumerate(speeds))


class Speeds(LoadTest):
    def test_the_distances_show_tenths(self):
        self.assertIn("speeds are in tenths", self.load(sailing([119, 120, 1023, 121])))
        self.assertEqual(self.positions("sog, ST_X(geom)"), ["11.9|11", "12|11", "|11", "12.1|11"])

    def test_also_of_a_slow_vessel(self):
        self.load(sailing([30, 31, 29], knots=3))
        self.assertEqual(self.positions("sog"), ["3", "3.1", "2.9"])

    def test_also_beyond_the_sample(self):
        snapshot = "".join(f"{220000000 + i},1710498030,11,55,3\n" for i in range(40_000))
        header, track = sailing([120, 120]).split("\n", 1)
        self.load(f"{header}\n{snapshot}{track}")
        self.assertEqual(sql("SELECT sog, count(*) FROM sea.positions GROUP BY sog ORDER BY sog"), ["0.3|40000", "12|2"])

    def test_whole_knots_stay_knots(self):
        for name, speeds, knots, minutes in [("steady", [12, 12, 12], 12, 5), ("one wild value", [12, 12, 12, 12, 99], 12, 5),
                                             ("to and fro", [4] * 30, 1, 120), ("heard daily", [12, 12], 1.2, 1440)]:
            with self.case(name):
                self.load(sailing(speeds, knots, minutes))
                self.assertEqual(self.positions("sog"), [str(speed) for speed in speeds])

    def test_a_doubt_stops_and_names_the_option(self):
        contents = rows("speed", 3, 96, 120)
        self.assert_refused(contents, "the speeds, such as 96 on line 3, may be in tenths of a knot, and the distances covered "
                                      "do not settle it; choose with --speed-unit")
        self.assert_refused(rows("speed", 3, 1023), "--speed-unit")
        self.assert_refused(sailing([30, 30, 1, 1], knots=3), "--speed-unit")
        for unit, stored in ("tenths", ["0.3", "9.6", "12"]), ("knots", ["3", "96", ""]):
            with self.case(unit):
                self.load(contents, "--speed-unit", unit)
                self.assertEqual(self.positions("sog"), stored)

    def test_other_units_are_noticed(self):
        for unit, speed in ("km/h", 22.224), ("m/s", 6.17333), ("tenths", 120.001):
            with self.case(unit):
                self.assert_refused(sailing([speed] * 30), f"--speed-unit {unit} or")
                self.load(sailing([speed] * 30), "--speed-unit", unit)
                self.assertEqual(set(self.positions("round(sog::numeric, 2)")), {"12.00"})

    def test_a_feed_is_not_read_in_two_units(self):
        self.assertIn("--speed-unit", self.command("--stream", "sea", "--follow", stdin=sailing([30, 30], knots=3).encode(), status=1))

    def test_a_name_may_give_the_unit(self):
        self.load(rows("SPEED (KNOTSx10)", 96))
        self.assertEqual(self.positions("sog"), ["9.6"])


class Others(LoadTest):
    def test_ais_units_leave_degrees_where_they_are(self):
        self.assertIn("positions are read as degrees", self.load(rows("speed,course", "96,120"), "--ais-units"))
        self.assertEqual(self.positions("ST_AsText(geom), sog, cog"), ["POINT(11 55)|9.6|120"])

    def test_also_beside_a_wild_position(self):
        self.load(rows("speed", 96, 96) + "219000003,1710498030,999,999,96\n", "--ais-units")
        self.assertEqual(self.positions("ST_AsText(geom)"), ["POINT(11 55)"] * 2)

    def test_aishubs_table_in_ais_units(self):
        self.load("MMSI,TSTAMP,LATITUDE,LONGITUDE,COG,SOG,NAVSTAT,DRAUGHT\n219000001,1710498030,33300000,6750000,125,5,0,21\n")
        self.assertEqual(sql("SELECT ST_AsText(geom), sog, cog, draught FROM sea.positions NATURAL JOIN sea.declarations"),
                         ["POINT(11.25 55.5)|0.5|12.5|2.1"])

    def test_courses_in_tenths(self):
        for courses, stored in [([1205, 90, 3599, 3600], ["120.5", "9", "359.9", ""]), ([120, 511, 511, 409, 7], ["120", "", "", "", "7"])]:
            with self.case(courses):
                self.load(rows("cog", *courses))
                self.assertEqual(self.positions("cog"), stored)

    def test_message_27(self):
        self.load(rows("msg_type,sog,cog", "27,63,120", "27,62,511", "1,63.0,120", "1,0.5,1"))
        self.assertEqual(self.positions("sog, cog"), ["|120", "62|", "63|120", "0.5|1"])

    def test_message_27_without_a_column_to_say_so(self):
        self.load(rows("sog,cog", "63,511", "12,511"))
        self.assertEqual(self.positions("sog, cog"), ["|", "12|"])

    def test_message_27_in_ais_units(self):
        self.load("mmsi,ts,msg_type,lon,lat,sog,cog\n1,1710498030,1,6750000,33300000,120,1200\n2,1710498030,27,6750,33300,12,120\n"
                  "3,1710498030,27,6750000,33300000,63,511\n4,1710498030,27,108600,54600,0,0\n", "--ais-units")
        self.assertEqual(self.positions("ST_AsText(geom), sog, cog"), ["POINT(11.25 55.5)|12|120"] * 2 + ["POINT(11.25 55.5)||"])

    def test_draughts(self):
        for header, values, options, stored in [("draught", [6, 12], [], ["6", "12"]), ("draught", [65, 12], [], ["6.5", "1.2"]),
                                                ("draught", [12], ["--draught-unit", "dm"], ["1.2"]), ("draft_ft", [25], [], ["7.62"])]:
            with self.case((header, values)):
                self.load(rows(header, *values), *options)
                self.assertEqual(sql("SELECT draught FROM sea.declarations ORDER BY mmsi"), stored)

    def test_a_draught_that_cannot_be(self):
        self.assertIn("draughts beyond 25.5 metres", self.load(rows("draught", 25.5, 65)))
        self.assertEqual(sql("SELECT draught FROM sea.declarations"), ["25.5"])
