"""NMEA: sentences, times, messages in parts, and agreement with gpsdecode."""
import json
import os
import pathlib
import subprocess
import unittest

from ais import checked, payload, position, random_messages, sentence, sentences, tags, voyage
from harness import STORED, LoadTest, sql

WHEN = 1710498030
ONE = sentence(position())
AT = tags(f"c:{WHEN}")
ADA = "219000001|ADA|cargo|9074729|OX1|100|15|"
RECORDING = pathlib.Path(os.environ.get("NMEA_SAMPLE") or pathlib.Path(__file__).parents[3] / "shared/data/native/denmark.nmea")


def lines(*texts):
    return "".join(text + "\n" for text in texts)


class Sentences(LoadTest):
    def test_where_the_time_may_stand(self):
        forms = {
            "tag block": tags(f"s:mast,c:{WHEN}") + ONE,
            "milliseconds": tags(f"c:{WHEN}000") + ONE,
            "two tag blocks": AT + tags("s:mast") + ONE,
            "tags on a line of their own": f"{AT}\n{ONE}",
            "group": lines(tags(f"g:1-2-77,c:{WHEN}") + "$" + checked("ARVSI,mast,,,1,-90,"), tags("g:2-2-77") + ONE),
            "older group": lines(tags(f"1G2:77,c:{WHEN}"), tags("2G2:77") + ONE),
            "tags win over the logger": f"{WHEN + 99}{AT}{ONE},{WHEN + 99}",
            "Gatehouse": lines("$" + checked("PGHP,1,2024,3,15,10,20,30,0,219,,2190064,1,5D"), ONE),
            "Unix time before": f"{WHEN} {ONE}",
            "date before": f"2024-03-15T11:20:30+01:00\t{ONE}",
            "in brackets": f"[2024-03-15 10:20:30] {ONE}",
            "with a station": f"mast;15/03/2024 10:20:30 AM;7;{ONE}",
            "with a signal's strength": f"2024-03-15 10:20:30,-12,{ONE}",
            "with a strength after a space": f"2024-03-15 10:20:30 -12 {ONE}",
            "with a zone after a space": f"2024-03-15 05:20:30 -05 {ONE}",
            "date and time in two fields": f"15.03.2024;10:20:30;{ONE}",
            "in two quoted fields": f'"2024-03-15"\t"10:20:30"\t"{ONE}"',
            "in two fields of figures": f"20240315,102030,{ONE}",
            "with the MMSI": f"{WHEN},219000001,{ONE}",
            "with a number after it": f"{ONE},2024-03-15 10:20:30,7",
            "from a receiver without a clock": tags("s:mast,c:0") + f"{ONE},{WHEN}",
            "in words": f"mast Fri, 15 Mar 2024 at 11:20:30 a.m. CET {ONE}",
            "in a table": f'time,sentence\n"2024-03-15 10:20:30","{ONE}"',
            "Unix time after": f"{ONE},{WHEN}",
            "Coast Guard": f"{ONE},s26052,d-102,T30.1,r003669945,{WHEN}",
            "date after": f"{ONE} 2024-03-15 10:20:30 UTC",
            "AIS-catcher": f"{ONE} ( MSG: 1, REPEAT: 0, MMSI: 219000001, ppm: 0, timestamp: 20240315102030)",
            "gpspipe": '{"class":"VERSION","release":"3.22"}\n{"class":"WATCH","nmea":true}\n' + f"2024-03-15 10:20:30: {ONE}",
            "another talker": AT + sentence(position(), talker="BSVDM"),
            "own ship": AT + sentence(position(), talker="AIVDO"),
            "Windows": f"\ufeff{AT}{ONE}\r\n\r\n".encode("utf-16-le"),
        }
        for name, contents in forms.items():
            with self.case(name):
                self.load(contents)
                self.assertEqual(self.positions(), STORED[:1])

    def test_fractions_of_a_second(self):
        self.load(lines("$" + checked("PGHP,1,2024,3,15,10,20,30,45,219,,,1,5D"), ONE, tags(f"c:{WHEN}500") + ONE,
                        f"2024-03-15 10:20:30,750 INFO {ONE}"))
        self.assertEqual(self.positions("ts::time"), ["10:20:30.045", "10:20:30.5", "10:20:30.75"])

    def test_a_time_serves_one_message(self):
        output = self.load(lines("$" + checked("PGHP,1,2024,3,15,10,20,30,0,219,,,1,5D"), ONE, sentence(position(219000002))))
        self.assertIn("no usable time (line 3)", output)
        self.assertEqual(self.positions(), STORED[:1])

    def test_no_times(self):
        for contents in lines(ONE), lines(*sentences(voyage())), lines(f"2024-03-15 10:20:30 EST {ONE}"):
            with self.case(contents):
                self.assert_refused(contents, "the NMEA sentences have no times")
        self.assert_refused(f"10:20:30 {ONE}", '"10:20:30" on line 1 is no date with a time of day')

    def test_a_loggers_day_and_month(self):
        self.assert_refused(f"01/02/2024 10:00:00 {ONE}", "--date-order")
        self.load(f"01/02/2024 10:00:00 {ONE}", "--date-order", "mdy")
        self.load(f"075 2024 10h20 {ONE}", "--time-format", "%j %Y %Hh%M")
        self.assertEqual(self.positions("ts"), ["2024-01-02 10:00:00+00", "2024-03-15 10:20:00+00"])

    def test_what_is_skipped(self):
        def timed(message):
            return AT + sentence(message)

        output = self.load(lines(
            AT + ONE,
            AT + ONE.replace(",A,", ",B,"),
            AT.replace("c:1", "c:2") + ONE,
            AT + ONE[:30],
            AT + "!" + checked("AIVDM,1,1,,A,13~~~,0"),
            AT + "!" + checked(f"AIVDM,1,1,,A,{payload(position())[0][:-1]},0"),
            AT + sentences(voyage())[0],
            "$" + checked("GPGGA,102030,5530.0,N"),
            timed({"type": 8, "mmsi": 219000001}),
            timed(position(0)),
            timed(position(219000003, lon=181, lat=91)),
            timed({"type": 4, "mmsi": 2190064}),
            timed({"type": 21, "mmsi": 992190001}),
            timed({"type": 9, "mmsi": 219000004}),
            timed(position(970010001)),
            AT + ONE))
        self.assertEqual(output.splitlines(), [
            f"{self.folder}/ais.csv: loaded 1 of 16 messages",
            "  NMEA, with times from tag blocks",
            "  skipped 2: malformed sentence (lines 4, 5)",
            "  skipped 2: wrong checksum (lines 2, 3)",
            "  skipped 1: message with a part missing (line 7)",
            "  skipped 1: message too short for its type (line 6)",
            "  skipped 1: no AIS report (line 8)",
            "  skipped 1: another type of message (line 9)",
            "  skipped 1: no usable vessel number (line 10)",
            "  skipped 1: no usable position (line 11)",
            "  skipped 1: base station (line 12)",
            "  skipped 1: aid to navigation (line 13)",
            "  skipped 1: aircraft (line 14)",
            "  skipped 1: distress beacon (line 15)",
            "  skipped 1: duplicate of an earlier row (line 16)",
        ])

    def test_a_lost_line_end(self):
        self.load(AT + ONE + tags(f"c:{WHEN + 1}") + ONE)
        self.assertEqual(self.positions("ts::time"), ["10:20:30", "10:20:31"])

    def test_a_table_with_the_sentence_in_a_column_is_a_table(self):
        self.load(f'nmea,mmsi,ts,lon,lat\n"{ONE}",219000009,{WHEN},1,2\n')
        self.assertEqual(self.positions("mmsi"), ["219000009"])

    def test_a_ships_boat_has_no_size(self):
        self.load(AT + sentence({**voyage(982190001), "type": 24, "part": 1}))
        self.assertEqual(self.particulars(), ["982190001||cargo||OX1|||"])

    def test_limits(self):
        self.assert_refused(lines(AT + ONE, "!" * 2_000_000), "line 2 is longer than a megabyte")
        self.assert_refused(lines(AT + ONE) + "\n" * 2_000_001, "are all empty or malformed")


class Parts(LoadTest):
    def destinations(self):
        return sql("SELECT mmsi - 219000000, destination FROM sea.declarations ORDER BY mmsi")

    def parts(self, number, **keywords):
        """The end of the destination is in the second part."""
        return sentences(voyage(219000000 + number, destination=f"A LONG WAY TO QUAY {number % 10}"), **keywords)

    def test_particulars(self):
        for size in 60, 20, 100:
            with self.case(size):
                first, *rest = sentences(voyage(), size=size)
                self.assertIn("read 1 for particulars alone", self.load(lines(AT + first, *rest)))
                self.assertEqual(self.everything(), [ADA, "219000001|2024-03-15 10:20:30+00|6.5|KIEL"])

    def test_interleaved(self):
        def gatehouse(station, part):
            return "$" + checked(f"PGHP,1,2024,3,15,10,20,30,0,219,,{station},1,5D") + "\n" + part

        ways = {
            "sequence": lambda n: [AT + part for part in self.parts(n, sequence=n)],
            "channel": lambda n: [AT + part for part in self.parts(n, channel="AB"[n - 1])],
            "talker": lambda n: [AT + part for part in self.parts(n, talker=["AIVDM", "BSVDM"][n - 1])],
            "source": lambda n: [tags(f"s:{n},c:{WHEN}") + part for part in self.parts(n)],
            "group": lambda n: [tags(f"g:1-2-{n},s:x,c:{WHEN}") + self.parts(n)[0], tags(f"g:2-2-{n}") + self.parts(n)[1]],
            "group, last part first": lambda n: ways["group"](n)[::-1],
            "station": lambda n: [f"{part},r0036699{n},{WHEN}" for part in self.parts(n)],
            "Gatehouse": lambda n: [gatehouse(n, part) for part in self.parts(n)],
        }
        for name, way in ways.items():
            with self.case(name):
                self.load(lines(way(1)[0], way(2)[0], AT + ONE, way(1)[1], way(2)[1]))
                self.assertEqual(self.destinations(), ["1|A LONG WAY TO QUAY 1", "2|A LONG WAY TO QUAY 2"])

    def test_a_lost_part_spoils_no_other_message(self):
        output = self.load(lines(*(AT + part for part in [self.parts(1)[0], *self.parts(2), self.parts(3)[1], *self.parts(4)])))
        self.assertIn("skipped 2: message with a part missing (lines 1, 4)", output)
        self.assertEqual(self.destinations(), ["2|A LONG WAY TO QUAY 2", "4|A LONG WAY TO QUAY 4"])

    def test_a_thousand_may_be_unfinished(self):
        output = self.load(lines(*(tags(f"s:{n},c:{WHEN}") + self.parts(n)[part] for part in (0, 1) for n in range(1001))))
        self.assertIn("skipped 2: message with a part missing (lines 1, 1002)", output)
        self.assertEqual(self.destinations(), [f"{n}|A LONG WAY TO QUAY {n % 10}" for n in range(1, 1001)])

    def test_the_remains_of_two_messages_are_not_joined(self):
        output = self.load(lines(AT + self.parts(1)[0], tags(f"c:{WHEN + 61}") + self.parts(2)[1],
                                 AT + self.parts(3)[0], tags(f"c:{WHEN + 60}") + self.parts(3)[1], AT + ONE))
        self.assertIn("part missing (lines 1, 2)", output)
        self.assertEqual(self.destinations(), ["3|A LONG WAY TO QUAY 3"])

    def test_parts_far_apart_are_not_joined(self):
        first, second = self.parts(1)
        self.assertIn("part missing (lines 1, 10002)", self.load(lines(AT + first, *[AT + ONE] * 10_000, second)))
        self.assertEqual(self.destinations(), [])


class Gpsdecode(LoadTest):
    """Every message is given a second of its own, so that each row can be set beside what gpsdecode reads."""

    def assert_agreement(self, messages):
        self.load(lines(*(tags(f"c:{WHEN + second}") + part for second, parts in enumerate(messages) for part in parts)))
        # A report that stands after each message shows where gpsdecode has passed over one.
        mark = sentence(position(987654321))
        # It knows few talkers, and passes over the rest.
        known_talker = [["!" + checked("AI" + part[3:part.index("*")]) for part in parts] for parts in messages]
        printed = subprocess.run(["gpsdecode", "--unscaled", "--split24"], capture_output=True, text=True, check=True,
                                 input=lines(*(part for parts in known_talker for part in [*parts, mark]))).stdout
        second, fixes, vessels, declared = 0, {}, {}, {}
        for theirs in map(json.loads, printed.splitlines()):
            if theirs["mmsi"] == 987654321:
                second += 1
            elif 201_000_000 <= theirs["mmsi"] < 776_000_000:
                self.note(theirs, second, fixes, vessels, declared)

        def ours(columns, table):
            return json.loads("".join(sql(f"SELECT json_agg(json_build_array({columns})) FROM sea.{table}"
                                          " WHERE mmsi BETWEEN 201000000 AND 775999999")))

        elapsed = f"extract(epoch FROM ts)::int - {WHEN}"
        stored = {row[0]: row[1:] for row in ours(f"{elapsed}, mmsi, ST_X(geom), ST_Y(geom), sog, cog, heading, nav_status", "positions")}
        self.assert_includes(stored, fixes)
        known = {row[0]: row[1:] for row in ours("mmsi, name, imo, call_sign, length, beam", "vessels")}
        vessels = {mmsi: values for mmsi, values in vessels.items() if any(values)}
        self.assert_includes(known, vessels)
        changes = {row[0]: row[1:] for row in ours(f"{elapsed}, draught, destination", "declarations")}
        self.assert_includes(changes, dict(declared.values()))
        return len(fixes), len(stored), len(vessels)

    def assert_includes(self, ours, theirs):
        self.assertEqual([(key, ours.get(key), row) for key, row in theirs.items() if ours.get(key) != row][:5], [])

    def note(self, theirs, second, fixes, vessels, declared):
        def below(limit, name, unit=1):
            return theirs[name] / unit if theirs.get(name, limit) < limit else None

        def text(name):
            return " ".join(theirs.get(name, "").split()) or None

        def total(*names):
            return sum(theirs.get(name, 0) for name in names) or None

        if theirs["type"] in (1, 2, 3, 18, 19, 27):
            degree, tenths, no_speed = (600, 1, 63) if theirs["type"] == 27 else (600000, 10, 1023)
            lon, lat = theirs["lon"] / degree, theirs["lat"] / degree
            if abs(lon) <= 180 and abs(lat) <= 90 and (lon or lat):
                fixes[second] = [theirs["mmsi"], lon, lat, below(no_speed, "speed", tenths), below(360 * tenths, "course", tenths),
                                 below(360, "heading"), below(15, "status")]
        if theirs["type"] in (5, 19, 24):
            imo = theirs["imo"] if 10**6 <= theirs.get("imo", 0) < 10**7 else None
            heard = [text("shipname"), imo, text("callsign"), total("to_bow", "to_stern"), total("to_port", "to_starboard")]
            vessels[theirs["mmsi"]] = [old or new for old, new in zip(vessels.get(theirs["mmsi"], heard), heard)]
        if theirs["type"] == 5 and (theirs["draught"] or text("destination")):
            declared.setdefault(theirs["mmsi"], (second, [theirs["draught"] / 10 or None, text("destination")]))

    def test_seeded_messages(self):
        fixes, stored, vessels = self.assert_agreement([sentences(message) for message in random_messages(1, 4000)])
        self.assertEqual(stored, fixes)
        self.assertGreater(min(fixes, vessels), 1000)

    @unittest.skipUnless(RECORDING.exists(), "NMEA_SAMPLE names no recording")
    def test_a_recording(self):
        messages = []
        for line in RECORDING.read_text().splitlines():
            if line.startswith("!"):
                messages += [[]] if line.split(",")[2] == "1" else []
                messages[-1].append(line)
        fixes, stored, vessels = self.assert_agreement(messages)
        self.assertEqual(stored, fixes)
        self.assertGreater(min(fixes, vessels), 0)
