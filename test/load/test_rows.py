"""What becomes of each row: values that are not available, rows to skip, names and types."""
from harness import LoadTest, sql


def rows(columns, *values):
    return f"mmsi,ts,lon,lat,{columns}\n" + "".join(
        f"{219000001 + i},1710498030,11,55,{value}\n" for i, value in enumerate(values))


class Rows(LoadTest):
    def test_not_available_becomes_null(self):
        self.load(rows("sog,cog,heading", "102.3,360,511", "102.300003051758,360.0,511.0", "NA,,NaN", "-1,-1,-1",
                       "inf,409.5,360", "102.2,359.9,359", "0,0,0"))
        self.assertEqual(self.positions("sog, cog, heading"), ["||"] * 5 + ["102.2|359.9|359", "0|0|0"])

    def test_values_that_are_no_numbers_are_noted(self):
        self.assertIn("no number is NULL in 1 row (line 3)", self.load(rows("sog,cog", "NA,1", "fast,2")))
        self.assertEqual(self.positions("sog, cog"), ["|1", "|2"])

    def test_negative_courses(self):
        for courses, stored in [(["-140.7", "-49.6", "204.7", "-999"], ["268.9", "", "204.7", ""]),
                                (["-140.5", "-10", "-20", "90"], ["219.5", "350", "340", "90"])]:
            with self.case(courses):
                self.load(rows("cog", *courses))
                self.assertEqual(self.positions("cog"), stored)

    def test_counts_and_lines_by_reason(self):
        output = self.load("""Export

mmsi,ts,lon,lat,sog,Type of mobile
219000001,1710498030,11,55,1,Class A
219000001,1710498030,12,56,2,Class A
219000002,1710498030,181,91,1,Class A
219000002,1710498030,,55,1,Class B
219000002,1710498030,0,0,1,Class B
219000002,1710498030,NaN,55,1,Class B
219000002,1710498030,-180,90,3,Class B
219000003,1710498030,11,55,,Base Station
219000004,1710498030,11,55,,AtoN
,1710498030,11,55,1,Class A
219000005,soon,11,55,1,Class A
""")
        self.assertEqual(output.splitlines(), [
            f"{self.folder}/ais.csv: loaded 2 of 11 rows",
            '  columns: mmsi "mmsi", time "ts", lon "lon", lat "lat", sog "sog"',
            "  skipped 1: no usable vessel number (line 13)",
            "  skipped 1: no usable time (line 14)",
            "  skipped 4: no usable position (lines 6, 7, 8, 9)",
            "  skipped 1: base station (line 11)",
            "  skipped 1: aid to navigation (line 12)",
            "  skipped 1: duplicate of an earlier row (line 5)",
        ])
        self.assertEqual(self.positions("mmsi, sog, ST_SRID(geom)"), ["219000001|1|4326", "219000002|3|4326"])

    def test_stations_by_mmsi(self):
        self.load("mmsi,ts,lon,lat,name\n002190001,1710498030,11,55,MAST\n992191234,1710498030,11,55,BUOY\n"
                  "219000001,1710498030,11,55,ADA\n")
        self.assertEqual((self.positions("mmsi"), self.vessels()), (["219000001"], ["219000001|ADA|"]))

    def test_stations_by_message_or_type(self):
        for column, values in [("msg_type", [1, 4, 21]), ("type", [18, 4, 21]),
                               ("type", ["Class A", "base station", "Aid to Navigation"]),
                               ("ship_type", ["", "Base Station", "Navigation aid"])]:
            with self.case(values):
                self.load(rows(column, *values))
                self.assertEqual((self.positions("mmsi"), self.vessels()), (["219000001"], []))

    def test_aircraft_and_beacons(self):
        output = self.load("mmsi,ts,lon,lat,class\n" + "".join(f"{mmsi},1710498030,11,55,A\n" for mmsi in [
            111219901, 970019901, 972019901, 974019901, 0, 111111111, 982190001, 219000001]))
        for line in "1: no usable vessel number (line 6)", "1: aircraft (line 2)", "3: distress beacon (lines 3, 4, 5)":
            self.assertIn("skipped " + line, output)
        self.assertEqual(self.positions("mmsi"), ["111111111", "219000001", "982190001"])

    def test_aircraft_and_beacons_by_description(self):
        output = self.load(rows("Type of mobile,msg_type", "Class B,18", "SAR Airborne,", "Undefined,9", "Emergency PIRB,1",
                                "Search and Rescue Transponder,1", "Man Overboard Device,1"))
        self.assertIn("skipped 2: aircraft (lines 3, 4)\n  skipped 3: distress beacon (lines 5, 6, 7)", output)

    def test_a_rescue_ship_is_a_ship(self):
        self.load(rows("ship_type", "SAR", "Search and Rescue vessel", "Aircraft carrier"))
        self.assertEqual(self.count(), 3)

    def test_padding_and_terminal_codes(self):
        texts = ["AB@@X7Q", "AB @ @", "\x1b[31mAB\x1b[0m", "\x1b]0;title\x07AB", "A\x9b2JB", "\x1b(BA\x1bcB", "A\u202eB\x7f"]
        self.load(rows("name,callsign,shiptype,destination", *(",".join([text] * 4) for text in texts)))
        self.assertEqual(sql("SELECT name, call_sign, type, destination FROM sea.vessels JOIN sea.declarations USING (mmsi)"),
                         ["AB|AB|ab|AB"] * len(texts))

    def test_no_usable_row_is_an_error(self):
        self.assert_refused("mmsi,ts,lon,lat,name\n219000001,1710498030,,,ADA\n", "no usable position (line 2)")

    def test_types(self):
        types = {
            "30": "fishing", "1001": "fishing", "30.0": "fishing", "FISHING": "fishing", "purse_seines": "fishing",
            "79": "cargo", "1004": "cargo", "Bulk Carrier": "cargo", '"Cargo, other"': "cargo",
            "80": "tanker", "1024": "tanker", "LNG carrier": "tanker", "69": "passenger", "1012": "passenger",
            "Ro-Ro/Passenger Ship": "passenger", "31": "tug", "52": "tug", "1025": "tug", "Towing long/wide": "tug",
            "37": "pleasure", "HSC": "high-speed", "Fishery Patrol": "law enforcement", "99": "other",
            "21": "tug", "22": "tug", "23": "other", "1021": "military", "1023": "tug", "1022": "other",
            "Icebreaker": "icebreaker", "0": "", "Undefined": "", "Not available (default)": "",
        }
        self.load(rows("name,vessel_type", *(f"ADA,{written}" for written in types)))
        self.assertEqual([row.split("|")[2] for row in self.vessels()], list(types.values()))

    def test_vessels_are_completed_and_never_overwritten(self):
        sql("INSERT INTO sea.vessels VALUES (219000002, 'Mine', NULL)")
        self.load("""mmsi,ts,lon,lat,name,shiptype
219000001,1710498030,11,55,Unknown,
219000001,1710498030,11,55,FIRST,
219000001,1710498031,,,SECOND,30
219000002,1710498030,11,55,THEIRS,70
219000003,1710498030,11,55,,0
""")
        self.assertEqual(self.vessels(), ["219000001|FIRST|fishing", "219000002|Mine|cargo"])
