"""Particulars, declarations and vessel keys, also on streams that have no room for them."""
import os
from unittest import mock

from ais import position, sentence, sentences, tags, voyage
from harness import PLAIN, LoadTest, create_stream, sql, zipped
from test_rows import rows

FULL = rows("name,imo,call_sign,length,width,status,draft,destination,colour", "ADA,IMO9074729,OX1,100,15,Moored,6.5,KIEL,red")
HASHED = "id,vessel_id,ts,lon,lat,name\n1,8f3a,1710498030,11,55,ADA\n2,007,1710498030,11,55,BO\n3,12e3,1710498030,11,55,CY\n" \
         "4,o'k,1710498030,11,55,DI\n5,x,1710498030,11,55,ED\n6,NA,1710498030,11,55,FI\n"
TACSAT = "VE_COU,VE_REF,SI_LATI,SI_LONG,SI_DATE,SI_TIME,SI_SP,SI_HE\nNLD,AB12,53.5,4.25,04/05/2024,13:32,4.4,25\n"


def declaring(*declarations):
    return "mmsi,ts,lon,lat,draught,destination\n" + "".join(
        f"219000001,2024-03-15 {hour}:00,11,55,{rest}\n" for hour, rest in declarations)


class Particulars(LoadTest):
    def test_each_is_stored_and_the_rest_is_listed(self):
        self.assertIn('\n  ignored: "colour"\n', self.load(FULL))
        self.assertEqual(self.everything(), ["219000001|2024-03-15 10:20:30+00|11|55||||5", "219000001|ADA||9074729|OX1|100|15|",
                                             "219000001|2024-03-15 10:20:30+00|6.5|KIEL"])

    def test_what_is_not_available(self):
        self.load(rows("name,imo,callsign,length,beam,nav_status,draught,dest", "ADA,0,@@@@@@@,0,0,15,0,@@@",
                       "BO,Unknown,Unknown,,-1,Unknown value,NaN,Unknown"))
        self.assertEqual(self.positions("nav_status") + self.particulars() + self.declarations(),
                         ["", "", "219000001|ADA||||||", "219000002|BO||||||"])

    def test_sizes(self):
        for header, values in [("A,B,C,D", "80,20,7,8"), ("to_bow,to_stern,to_port,to_starboard", "100,0,0,15"),
                               ("loa_m,Breadth (m)", "100,15"), ("length,A,B,C,D", ",80,20,7,8"),
                               ("length_ft,beam (feet)", "328.084,49.2126"), ("length,loa,beam", "100,101,15")]:
            with self.case(header):
                self.load(rows(header, values))
                self.assertEqual(sql("SELECT round(length::numeric, 2), round(beam::numeric, 2) FROM sea.vessels"), ["100.00|15.00"])

    def test_statuses(self):
        statuses = {"Under way using engine": "0", "at anchor": "1", "Not under command": "2", "Restricted maneuverability": "3",
                    "Constrained by her draught": "4", "5.0": "5", "Aground": "6", "engaged in fishing": "7",
                    "Under way sailing": "8", "Reserved for future amendment [HSC]": "9", "Power-driven vessel towing astern": "11",
                    "Power-driven vessel pushing ahead or towing alongside": "12", "undefined": "", "16": ""}
        self.load(rows("status", *statuses))
        self.assertEqual(self.positions("nav_status"), list(statuses.values()))
        self.assertIn('ignored: "status"', self.load(rows("status", "valid", "checked")))

    def test_gear(self):
        self.load(rows("geartype", "OTB", "other_purse_seines", "pots_and_traps", "cargo"))
        self.assertEqual(sql("SELECT type, gear FROM sea.vessels ORDER BY mmsi"),
                         ["fishing|otb", "fishing|other_purse_seines", "fishing|pots_and_traps", "cargo|"])

    def test_only_changes_are_declarations(self):
        contents = declaring((13, "6.5,KIEL"), (10, "6.5,KIEL"), (11, "6.5,KIEL"), (12, "7,KIEL"), (14, ","), (15, "6.5,OSLO"))
        for _ in range(2):
            self.load(contents)
            self.assertEqual(sql("SELECT extract(hour FROM ts), draught, destination FROM sea.declarations ORDER BY ts"),
                             ["10|6.5|KIEL", "12|7|KIEL", "13|6.5|KIEL", "15|6.5|OSLO"])

    def test_two_spellings_of_an_accent_are_no_change(self):
        self.load(declaring((10, "6.5,S\u00e8te"), (11, "6.5,Se\u0300te")))
        self.assertEqual(self.declarations(), ["219000001|2024-03-15 10:00:00+00|6.5|S\u00e8te"])

    def test_files_of_declarations_may_come_in_any_order(self):
        for declaration in (10, "6.5,KIEL"), (12, "6.5,KIEL"), (11, "6.5,OSLO"):
            self.load(declaring(declaration))
        self.assertEqual(sql("SELECT destination FROM sea.declarations ORDER BY ts"), ["KIEL", "OSLO", "KIEL"])

    def test_a_list_of_vessels(self):
        output = self.assert_like_plain(zipped({"ais.csv": PLAIN, "ships.csv": "mmsi,name,imo\n219000001,ADA,9074729\n",
                                                "ports.csv": "oid,name,size\n1,Kiel,3\n", "fleet.csv": "cfr,name\nDNK1,BO\n"}))
        self.assertIn("read only particulars", output)
        self.assertEqual(self.particulars(), ["219000001|ADA||9074729||||"])

    def test_positions_that_are_not_recognised_do_not_pass_for_such_a_list(self):
        self.assert_refused("mmsi,ts,name,east,north,sog\n219000001,1710498030,ADA,11,55,1\n", "--lon-column")

    def test_a_stream_without_room_for_them(self):
        self.addCleanup(create_stream)
        sql("DROP TABLE sea.declarations CASCADE; ALTER TABLE sea.positions DROP nav_status CASCADE;"
            "ALTER TABLE sea.vessels DROP imo, DROP call_sign, DROP beam CASCADE, DROP gear CASCADE,"
            " DROP length CASCADE, ADD length text")
        self.assertIn("cannot be written: vessels.imo, vessels.call_sign, vessels.length, vessels.beam, positions.nav_status, "
                      "declarations", self.load(FULL))
        self.assertEqual((self.count(), self.particulars()), (1, ["219000001|ADA||"]))

    def test_a_stream_made_by_the_first_release(self):
        name = os.environ["PGDATABASE"] + "_old"
        sql(f"CREATE DATABASE {name}")
        self.addCleanup(sql, f"DROP DATABASE {name} WITH (FORCE)")
        with mock.patch.dict(os.environ, PGDATABASE=name):
            sql("CREATE EXTENSION phen_maritime VERSION '0.1.0' CASCADE; SELECT phen_maritime_setup('sea');"
                "ALTER EXTENSION phen_maritime UPDATE")
            self.assertIn("positions.nav_status, declarations", self.load(FULL, "--run"))
            self.command("--stream", "sea", "--follow", stdin="\n".join([*sentences(voyage(7)), sentence(position(7))]).encode())
            self.assertEqual((self.count(), self.particulars()), (2, ["7|ADA|cargo", "219000001|ADA|"]))

    def test_a_role_without_rights_to_them(self):
        role = os.environ["PGDATABASE"] + "_role"
        sql(f"CREATE ROLE {role}; GRANT USAGE ON SCHEMA sea TO {role}; GRANT SELECT, INSERT ON sea.positions TO {role};"
            f"GRANT SELECT, INSERT, UPDATE ON sea.vessels TO {role}")
        self.addCleanup(sql, f"DROP OWNED BY {role}; DROP ROLE {role}")
        self.assertIn("cannot be written: declarations", self.load(FULL, "-d", f"options='-c role={role}'"))
        self.assertEqual(self.count(), 1)


class NumberKeys(LoadTest):
    def test_other_keys_are_refused_with_the_fix(self):
        for contents in HASHED, TACSAT, "mmsi,ts,lon,lat\n8f3a,1710498030,11,55\n":
            with self.case(contents):
                self.assert_refused(contents, "are not numbers")
                self.assert_refused(contents, "vessel_key => 'text'")

    def test_a_few_such_keys_are_noted(self):
        output = self.load(PLAIN + "AB12,2024-03-15 10:20:30,11,55,1,1,1\n")
        self.assertIn('some vessel keys are not numbers, such as "AB12"', output)

    def test_one_track(self):
        track = "id,time,lon,lat,name\n1,1710498030,11,55,ADA\n2,1710498090,11,55,ADA\n"
        self.assert_refused(track.replace("id,", "leg,"), "give that with --mmsi")
        self.assert_refused(PLAIN, 'this one has "mmsi"', "--mmsi", "219000009")
        self.assert_refused(tags("c:1710498030") + sentence(position()), "names its own", "--mmsi", "219000009")
        self.assertIn("vessel_key => 'text'", self.load(track, "--mmsi", "ADA", status=2))
        self.load(track, "--mmsi", "219000009")
        self.assertEqual(self.positions("mmsi") + self.vessels(), ["219000009", "219000009", "219000009|ADA|"])


class TextKeys(LoadTest):
    @classmethod
    def setUpClass(cls):
        create_stream("text")
        cls.addClassCleanup(create_stream)

    def test_keys_are_stored_as_written(self):
        self.assertIn("no usable vessel number (line 7)", self.load(HASHED))
        self.assertEqual(sorted(self.vessels()), ["007|BO|", "12e3|CY|", "8f3a|ADA|", "o'k|DI|", "x|ED|"])
        self.assertIn("skipped 5: already stored", self.load(HASHED))

    def test_an_mmsi_is_one_key_however_it_comes(self):
        self.load(PLAIN.replace("219000001", "2.19000001e8"))
        self.assertIn("already stored", self.load(tags("c:1710498030") + sentence(position())))
        self.assertEqual(self.positions("mmsi"), ["219000001", "219000002"])

    def test_tacsat_and_eflalo(self):
        self.load(TACSAT)
        self.load("VE_REF,VE_FLT,VE_LEN,VE_KW,FT_DDAT,FT_DTIME,FT_LDAT,FT_LTIME,LE_GEAR\n"
                  "AB12,x,23.9,221,03/05/2024,04:00,06/05/2024,11:00,TBB\n")
        self.assertEqual(self.everything(), ["AB12|2024-05-04 13:32:00+00|4.25|53.5|4.4||25|", "AB12||fishing|||23.9||tbb"])

    def test_one_track(self):
        self.load("time,lon,lat\n1710498030,11,55\n", "--mmsi", "Ada's")
        self.assertEqual(self.positions("mmsi"), ["Ada's"])
