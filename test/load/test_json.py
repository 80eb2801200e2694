"""JSON: its arrangements, publishers' records, bad records and limits."""
import json
import random
import subprocess

from ais import position, sentence, sentences, tags, voyage
from harness import HEADER, PLAIN, STORED, LoadTest, peak_memory, zipped

RECORDS = [{name: value if name == "timestamp" else json.loads(value)
            for name, value in zip(HEADER.strip().split(","), row.split(","))} for row in PLAIN.splitlines()[1:]]
WHEN = 1710498030
MOVING = "219000001|2024-03-15 10:20:30+00|11.25|55.5|7.5|120.5|118|5"
ADA = "219000001|ADA|cargo|9074729|OX1|100|15|"
TO_KIEL = "219000001|2024-03-15 10:20:31+00|6.5|KIEL"


def lines(*records, start="", end="\n"):
    return "".join(start + json.dumps(record) + end for record in records)


def without(record, *names):
    return {name: value for name, value in record.items() if name not in names}


def feature(record):
    return {"type": "Feature", "id": 7, "geometry": {"type": "Point", "coordinates": [record["lon"], record["lat"]]},
            "properties": without(record, "lon", "lat")}


def aisstream(kind, second, **fields):
    # The envelope has the last known position, rounded.
    return {"Message": {kind: {"UserID": 219000001, "Valid": True, **fields}}, "MessageType": kind,
            "MetaData": {"MMSI": 219000001, "MMSI_String": 219000001, "ShipName": "", "latitude": 55.50001,
                         "longitude": 11.25001, "time_utc": f"2024-03-15 10:20:{second}.000000000 +0000 UTC"}}


GPSD_POSITION = {"class": "AIS", "type": 1, "mmsi": 219000001, "scaled": True, "status": 5, "status_text": "Moored",
                 "speed": 7.5, "lon": 11.25, "lat": 55.5, "course": 120.5, "heading": 118, "second": 30}
GPSD_VOYAGE = {"class": "AIS", **voyage(), "scaled": True, "shiptype_text": "Cargo", "eta": "04-20T09:45Z", "draught": 6.5}
GPSD_STATION = {"class": "AIS", "type": 4, "mmsi": 2190064, "scaled": True, "timestamp": "2010-06-11T11:46:11Z",
                "lon": 1, "lat": 2}
GPSD_WEATHER = {"class": "AIS", "type": 8, "mmsi": 219000001, "scaled": True, "lon": 3, "lat": 4, "day": 1, "hour": 2}


class Arrangements(LoadTest):
    def test_each_gives_the_same_rows(self):
        forms = {
            "lines": lines(*RECORDS),
            "Windows lines": ("\ufeff" + lines(*RECORDS, end="\r\n\r\n")).encode("utf-16-le"),
            "lines with commas": lines(*RECORDS, end=",\n"),
            "record separators": lines(*map(feature, RECORDS), start="\x1e"),
            "server-sent events": lines(*RECORDS, start="data: ", end="\n\n"),
            "one after another": "".join(json.dumps(record, indent=2) + "\n" for record in RECORDS),
            "an array on each line": lines(*([record] for record in RECORDS)),
            "array": json.dumps(RECORDS),
            "indented array": json.dumps(RECORDS, indent=2),
            "commas first": f"[{json.dumps(RECORDS[0])}\n,{json.dumps(RECORDS[1])}\n]",
            "comments and a last comma": "// export\n[\n" + lines(*RECORDS, end=", /* ok */\n") + "]\n// end\n",
            "copied from a page": f"```json\n{json.dumps(RECORDS, indent=1)}\n```\n",
            "joined in mid-line": '1}}, "MetaData": ' + lines({**RECORDS[0], "mmsi": 219000009})[:-1] + "}\n" + lines(*RECORDS),
            "NaN and null": lines(*({**record, "draught": float("nan"), "name": None} for record in RECORDS)),
            "numbers as strings": json.dumps([{name: str(value) for name, value in r.items()} for r in RECORDS]),
            "boxed, as R does": json.dumps([{name: [value] for name, value in r.items()} for r in RECORDS]),
            "in an envelope": json.dumps({"name": "Export", "time": "2030-01-01 01:00", "result": {"items": RECORDS}, "n": 2}),
            "keyed by MMSI": json.dumps({record["mmsi"]: without(record, "mmsi") for record in RECORDS}),
            "tracks": json.dumps([{"mmsi": r["mmsi"], "track": [without(r, "mmsi")]} for r in RECORDS]),
            "snapshots": lines(*({"time": r["timestamp"], "ships": [without(r, "timestamp")]} for r in RECORDS)),
            "MongoDB": lines(*({**r, "_id": {"$oid": "5f"}, "timestamp": {"$date": r["timestamp"]}} for r in RECORDS)),
            "beside other things": lines(*({"last": {"fix": r}, "port": {"name": "Kiel", "lat": 1, "lon": 2},
                                            "flag": {"name": "Denmark"}, "heard_by": [{"id": 1}, {"id": 2}]} for r in RECORDS)),
            "beside a prediction": lines(*({"position": r, "predicted_position": {**r, "timestamp": WHEN + 99, "lat": 1}} for r in RECORDS)),
            "after two cut lines": '{"mmsi": 2190\n{"mmsi": 21\n' + json.dumps(RECORDS),
            "with their kind": lines(*({"type": "Position", **r} for r in RECORDS)),
            "GeoJSON": json.dumps({"type": "FeatureCollection", "name": "layer", "features": list(map(feature, RECORDS)),
                                   "crs": {"type": "name", "properties": {"name": "CRS84"}}}, indent=1),
            "in a zip": zipped({"about.json": '{"created": "2024-03-15 10:00", "name": "x"}', "broken.json": '{"a',
                                "ais.json": lines(*RECORDS)}),
        }
        for name, contents in forms.items():
            with self.case(name):
                self.assert_like_plain(contents)
                self.assertEqual(self.vessels(), [])

    def test_a_key_that_first_comes_late(self):
        early = [{"mmsi": 219000002, "timestamp": WHEN + i, "lon": 1, "lat": 2} for i in range(6000)]
        output = self.load(lines(*early, {**RECORDS[0], "shipname": "ADA", "colour": "red"}))
        self.assertEqual((self.positions()[0], self.vessels()), (STORED[0], ["219000001|ADA|"]))
        self.assertIn('ignored: "colour"', output)

    def test_options_take_a_path_or_its_end(self):
        contents = json.dumps({"rows": [{"who": 7, "ts": WHEN, "at": {"e": 11.25, "n": 55.5}}]})
        self.assert_refused(contents, '"rows.at.e"')
        self.load(contents, "--mmsi-column", "who", "--lon-column", "at.e", "--lat-column", "n")
        self.assertEqual(self.positions("mmsi, ST_AsText(geom)"), ["7|POINT(11.25 55.5)"])

    def test_text_is_unescaped_once(self):
        self.load(lines({**RECORDS[0], "name": 'BLÅ ""X"" \\"'}))
        self.assertEqual(self.vessels(), ['219000001|BLÅ ""X"" \\"|'])

    def test_only_points_are_positions(self):
        line = {**feature(RECORDS[1]), "geometry": {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}}
        output = self.load(lines(feature(RECORDS[0]), feature(RECORDS[0]), line, {**line, "geometry": None}))
        self.assertIn("no usable position (lines 3, 4)", output)
        self.assertEqual(self.positions(), STORED[:1])


class Publishers(LoadTest):
    def test_their_records(self):
        def timed(key, first, second):
            return [{**GPSD_STATION, key: first}, {**GPSD_WEATHER, key: second}, {**GPSD_VOYAGE, key: second},
                    {**GPSD_POSITION, key: first}]

        hub = {"MMSI": 219000001, "HEADING": 118, "NAVSTAT": 5, "IMO": 9074729, "NAME": "ADA", "CALLSIGN": "OX1", "TYPE": 70,
               "A": 80, "B": 20, "C": 7, "D": 8, "DEST": "KIEL"}
        hub_rows = [MOVING, ADA, TO_KIEL.replace(":31", ":30")]
        finnish_voyage = {"timestamp": (WHEN + 1) * 1000, "name": "ADA", "callSign": "OX1", "imo": 9074729, "draught": 65,
                          "destination": "KIEL", "eta": 602432, "referencePointA": 80, "referencePointB": 20,
                          "referencePointC": 7, "referencePointD": 8}
        finnish_motion = {"sog": 7.5, "cog": 120.5, "navStat": 5, "heading": 118}
        files = {
            "aisstream": lines(
                aisstream("ShipStaticData", 31, MessageID=5, ImoNumber=9074729, CallSign="OX1  ", Name="ADA@@@", Type=70,
                          Dimension=dict(A=80, B=20, C=7, D=8), Eta=dict(Month=4, Day=20, Hour=9, Minute=45),
                          MaximumStaticDraught=6.5, Destination="KIEL"),
                aisstream("PositionReport", 30, MessageID=1, Latitude=55.5, Longitude=11.25, Sog=7.5, Cog=120.5,
                          TrueHeading=118, NavigationalStatus=5, Timestamp=30)),
            "libais": lines({"id": 1, "mmsi": 219000001, "x": 11.25, "y": 55.5, "sog": 7.5, "cog": 120.5, "true_heading": 118,
                             "nav_status": 5, "timestamp": 30, "tagblock_timestamp": WHEN},
                            {"id": 5, "mmsi": 219000001, "imo_num": 9074729, "callsign": "OX1", "name": "ADA", "type_and_cargo": 70,
                             "dim_a": 80, "dim_b": 20, "dim_c": 7, "dim_d": 8, "draught": 6.5, "destination": "KIEL",
                             "tagblock_timestamp": WHEN + 1}),
            "a time in each part": (json.dumps({"data": {"nodes": [{
                "staticData": {**without(hub, "NAVSTAT", "HEADING"), "draught": 6.5, "timestamp": WHEN - 999},
                "lastPositionUpdate": {**without(RECORDS[0], "mmsi"), "navigationalStatus": "MOORED"}}]}}), hub_rows),
            "AIS-catcher": lines(*timed("rxtime", "20240315102030", "20240315102031")),
            "AIS-catcher by HTTP": json.dumps({"protocol": "jsonaiscatcher", "encodetime": "20240315102099",
                                               "msgs": timed("rxtime", "20240315102030", "20240315102031")}),
            "AIS-catcher's sentences": lines(
                {"class": "AIS", "rxuxtime": WHEN, "mmsi": 219000001, "type": 1, "nmea": [sentence(position(status=5))]},
                {"class": "AIS", "rxuxtime": WHEN + 1, "mmsi": 219000001, "type": 5, "nmea": sentences(voyage())}),
            "gpsd, logged": lines({"class": "VERSION", "release": "3.22"}, GPSD_STATION, GPSD_POSITION, start="2024-03-15 10:20:30: ")
                            + lines(GPSD_VOYAGE, start="[2024-03-15 10:20:31] "),
            "gpsd, unscaled": lines({**position(status=5), "scaled": False, "time": WHEN},
                                    {**voyage(), "scaled": False, "time": WHEN + 1}),
            "AISHub": (json.dumps([{"ERROR": False, "FORMAT": "HUMAN", "RECORDS": 1}, [{
                **hub, "TIME": "2024-03-15 10:20:30 GMT", "LONGITUDE": 11.25, "LATITUDE": 55.5, "COG": 120.5, "SOG": 7.5,
                "DRAUGHT": 6.5, "ETA": "07-04 13:00"}]]), hub_rows),
            "AISHub in AIS units": (json.dumps([{"ERROR": False, "FORMAT": "AIS", "RECORDS": 1}, [{
                **hub, "TIME": str(WHEN), "LONGITUDE": 6750000, "LATITUDE": 33300000, "COG": 1205, "SOG": 75,
                "DRAUGHT": 65, "ETA": 1596}]]), hub_rows),
            "Digitraffic": zipped({
                "locations.json": json.dumps({"type": "FeatureCollection", "dataUpdatedTime": "2024-03-15T11:00:00Z", "features": [
                    {"mmsi": 219000001, **feature({"lon": 11.25, "lat": 55.5, "mmsi": 219000001, **finnish_motion,
                                                   "timestamp": 30, "timestampExternal": WHEN * 1000})}]}),
                "vessels.json": json.dumps([{"mmsi": 219000001, "shipType": 70, **finnish_voyage}])}),
            "Digitraffic by MQTT": lines({"time": WHEN, "lon": 11.25, "lat": 55.5, **finnish_motion}, start="vessels-v2/219000001/location ")
                                   + lines({"type": 70, **{name.replace("erencePoint", ""): value for name, value in finnish_voyage.items()}},
                                           start="vessels-v2/219000001/metadata "),
        }
        for name, file in files.items():
            contents, rows = file if isinstance(file, tuple) else (file, [MOVING, ADA, TO_KIEL])
            with self.case(name):
                output = self.load(contents)
                self.assertEqual(self.everything(), rows, output)
                self.assertNotIn("no usable", output)

    def test_other_senders_in_aisstream(self):
        kinds = {"PositionReport": 1, "BaseStationReport": 4, "StandardSearchAndRescueAircraftReport": 9,
                 "GnssBroadcastBinaryMessage": 17, "AidsToNavigationReport": 21, "LongRangeAisBroadcastMessage": 27}
        numbered = [aisstream(kind, 10 + number, MessageID=number, Latitude=55.5, Longitude=11.25, Sog=63.0 if number > 1 else 7.5)
                    for kind, number in kinds.items()]
        for name, contents in {"by number": lines(*(without(record, "MessageType") for record in numbered)),
                               "by name": lines(*numbered).replace("MessageID", "Spare")}.items():
            with self.case(name):
                output = self.load(contents)
                self.assertIn("2: base station (lines 2, 4)\n  skipped 1: aid to navigation (line 5)\n  skipped 1: aircraft (line 3)", output)
                self.assertEqual(self.positions("ts::time, sog"), ["10:20:11|7.5", "10:20:37|"])

    def test_a_shallow_draught_in_a_wrapped_record_of_digitraffic(self):
        self.load(lines({"data": {"mmsi": 219000001, "timestamp": WHEN + 1, "referencePointA": 9, "draught": 21, "destination": "KIEL"}}))
        self.assertEqual(self.declarations(), [TO_KIEL.replace("6.5", "2.1")])

    def test_a_base_stations_clock_is_no_time_for_ships(self):
        self.assert_refused(lines(GPSD_STATION, GPSD_STATION, GPSD_POSITION), "the reports have no times")

    def test_text_nmea_and_json_store_the_same_rows(self):
        chance = random.Random(2)
        messages = []
        for second in range(3000):
            mmsi = 219000000 + chance.randrange(40)
            if chance.random() < 0.1:
                messages.append(voyage(mmsi, draught=chance.choice([0, 65, 71]), shipname=f"SHIP {mmsi}"))
            else:
                messages.append(position(mmsi, chance.uniform(-180, 180), chance.uniform(-90, 90), chance.choice([0, 7.5, 102.3]),
                                         chance.choice([0, 120.5, 360]), chance.choice([0, 359, 511]), status=chance.randrange(16)))
        units = {"lon": 600000, "lat": 600000, "speed": 10, "course": 10, "draught": 10}
        records = [{"time": WHEN + second, **{name: value / units[name] if name in units else value for name, value in m.items()}}
                   for second, m in enumerate(messages)]
        names = sorted({name for record in records for name in record})
        stored = []
        for contents in ["\n".join(tags(f"c:{WHEN + second}") + part for second, m in enumerate(messages) for part in sentences(m)),
                         lines(*records),
                         "\n".join(",".join(str(row.get(name, "")) for name in names) for row in [dict(zip(names, names)), *records])]:
            with self.case(contents[:20]):
                self.load(contents)
                stored.append(self.everything())
        self.assertGreater(len(stored[0]), 2800)
        self.assertEqual(stored[1], stored[0])
        self.assertEqual(stored[2], stored[0])


class Faults(LoadTest):
    def test_a_bad_line_is_skipped(self):
        first, second = lines(*RECORDS).splitlines(keepends=True)
        output = self.assert_like_plain(first[:30] + "\n" + first + first[30:] + "oops\n" + lines({"hello": 1})
                                        + lines({**RECORDS[0], "lat": "north"}) + second + second[:-9])
        for line in "4: not valid JSON (lines 1, 3, 4, 8)", "1: no AIS report (line 5)", "1: no usable position (line 6)":
            self.assertIn("skipped " + line, output)

    def test_records_are_numbered_where_lines_cannot_be(self):
        records = [RECORDS[0], {**RECORDS[0], "sog": 9}, without(RECORDS[1], "timestamp"), RECORDS[1]]
        self.assertIn("no usable time (record 3)", self.assert_like_plain(json.dumps(records)))
        self.assertIn("no usable time (line 20)", self.assert_like_plain(json.dumps(records, indent=1)))

    def test_a_broken_document_loads_nothing(self):
        many = json.dumps([{**RECORDS[0], "timestamp": WHEN + i} for i in range(6000)], indent=1)
        for contents, message in [
            (many[:-1], "truncated on line 54002"),
            (json.dumps(RECORDS)[:-20], "truncated on line 1"),
            ("[\n" + json.dumps(RECORDS[0]) + "\n", "truncated"),
            (lines(RECORDS, RECORDS) + json.dumps(RECORDS)[:-20], "truncated on line 3"),
            (many.replace(f"{WHEN + 5999},", f"{WHEN + 5999}"), "line 53996 is not valid JSON, after 5999 records"),
        ]:
            with self.case(message):
                self.assert_refused(contents, message)

    def test_what_holds_no_records(self):
        for contents, message in [
            (json.dumps({name: [record[name] for record in RECORDS] for name in RECORDS[0]}), "a list for each column"),
            (json.dumps({name: dict(enumerate(r[name] for r in RECORDS)) for name in RECORDS[0]}), "a list for each column"),
            (json.dumps([list(record.values()) for record in RECORDS]), "holds lists of values"),
            (json.dumps({"columns": list(RECORDS[0]), "data": [list(r.values()) for r in RECORDS]}), "holds lists of values"),
            ('{"error": "Api Key Is Not Valid"}', 'a request that failed: "Api Key Is Not Valid"'),
            ('[{"ERROR": true, "ERROR_MESSAGE": "Too frequent requests!"}]', 'failed: "Too frequent requests!"'),
            (lines({**feature(RECORDS[0]), "geometry": {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}}),
             '"geometry.coordinates" holds "linestring", which is no point'),
            (lines({"mmsi": 219000001, "time": WHEN, "position": [11.25, 55.5]}), '"11.25 55.5", which is no point'),
            (lines(feature({**RECORDS[0], "lon": 1252344.3, "lat": 7459517.1})), "convert them to WGS 84"),
        ]:
            with self.case(contents):
                self.assert_refused(contents, message)
        self.assertIn("loaded 0 of 0 records", self.load("[]"))
        self.assertIn("loaded 0 of 0 records", self.load('{"type": "FeatureCollection", "features": []}'))

    def test_limits(self):
        for contents, message in [
            ("[" * 1_000_000, "nested more than 64 levels"),
            (lines(*RECORDS) + '{"a":' * 100, "line 3 is nested more than 64 levels"),
            (lines(*RECORDS, {"name": "x" * 2_000_000}), "line 3 is in a record that is longer than a megabyte"),
            ('[{"name": "' + "\n" * 3_000_000, "not valid JSON"),
            ("[]\n" * 2_000_001, "all empty or malformed"),
            ("[" + "\n" * 3_000_000, "longer than a megabyte"),
            (lines(*({**RECORDS[0], f"key{i}": 1} for i in range(10_001))), "more than 10000 different keys"),
        ]:
            with self.case(message):
                self.assert_refused(contents, message)

    def test_memory_does_not_grow_with_an_array(self):
        def peak_kilobytes(count):
            with subprocess.Popen(["phen-load", "--quiet", "--dry-run"], stdin=subprocess.PIPE, text=True) as loader:
                loader.stdin.write('{"features": [')
                loader.stdin.writelines([json.dumps(feature(RECORDS[0])) + ","] * count)
                loader.stdin.flush()
                peak = peak_memory(loader)
                loader.stdin.write("]}")
            self.assertEqual(loader.returncode, 0)
            return peak

        self.assertLess(peak_kilobytes(200_000) - peak_kilobytes(50_000), 2000)
