"""Encodings, separators, quotes, and what people put around a table."""
import csv
import io
import shlex
import subprocess

from harness import HEADER, PLAIN, STORED, LoadTest, many_rows, zipped

ROWS = PLAIN[len(HEADER):]
NAMED = "mmsi,timestamp,lon,lat,name,sog\n"


def rewritten(**dialect):
    buffer = io.StringIO()
    csv.writer(buffer, **dialect).writerows(csv.reader(io.StringIO(PLAIN)))
    return buffer.getvalue()


def named(*names):
    return NAMED + "".join(f"{219000001 + i},2024-03-15 10:20:30,11.25,55.5,{name},1\n" for i, name in enumerate(names))


class Text(LoadTest):
    def test_resaved_forms_give_the_same_rows(self):
        forms = {
            "plain": PLAIN,
            "byte-order mark": PLAIN.encode("utf-8-sig"),
            "UTF-16": PLAIN.encode("utf-16"),
            "UTF-16BE": ("\ufeff" + PLAIN).encode("utf-16-be"),
            "UTF-16 without a mark": PLAIN.encode("utf-16-le"),
            "UTF-32": PLAIN.encode("utf-32"),
            "CRLF": PLAIN.replace("\n", "\r\n"),
            "CR": PLAIN.replace("\n", "\r"),
            "no last line end": PLAIN.rstrip(),
            "tabs": rewritten(delimiter="\t"),
            "bars": PLAIN.replace(",", " | "),
            "spaces": rewritten(delimiter=" "),
            "aligned": rewritten(delimiter=" ").replace(" 1", "    1").replace("   10:", "10:"),
            "each line in one cell": "".join('"' + line.replace('"', '""') + '"\n'
                                             for line in rewritten(delimiter=" ").splitlines()),
            "all quoted": rewritten(quoting=csv.QUOTE_ALL),
            "space after the comma": PLAIN.replace(",", ", "),
            "trailing separator": PLAIN.replace("\n", ",\n"),
            "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
            "quoted decimal commas": rewritten(quoting=csv.QUOTE_ALL).replace(".", ","),
            "title": "AIS export, March; by MMSI and time\n\n" + PLAIN,
            "details above": "Time,2024-04-01\nRows,2\n,,,,,,\n" + PLAIN,
            "Excel's hint": "sep=;\n" + PLAIN.replace(",", ";"),
            "empty rows": PLAIN.replace("\n", "\n\n  \n,,,,,,\n"),
            "upper case": PLAIN.upper(),
            "units": HEADER + ",UTC,deg,deg,kn,deg,deg\n" + ROWS,
            "totals": PLAIN + "Total,,-158.875,21.75,7.6,123.5,122\n",
            "row names": HEADER + "".join(f'"{i + 1}",{row}\n' for i, row in enumerate(ROWS.splitlines())),
            "numbers with a point": PLAIN.replace("219000001", "219000001.0").replace("11.25", "1.125e+01"),
            "grouped digits": PLAIN.replace("219000001", '"219,000,001"').replace("219000002", "219\u00a0000\u00a0002"),
            "wide figures": PLAIN.replace("11.25", "１１．２５").replace("219000002", "２１９０００００２"),
            "typeset minus": PLAIN.replace(",-", ",\u2212"),
            "hemispheres": PLAIN.replace("-170.125", "170°07'30\"W").replace("-33.75", "S33 45"),
        }
        for name, contents in forms.items():
            with self.case(name):
                self.assert_like_plain(contents)

    def test_options_override_separator_and_header(self):
        decoy = "mmsi~time~lat~lon~sog~cog~heading~name\n"
        self.assert_like_plain(decoy + PLAIN.replace(",", "~"), "--separator", "~", "--header-line", "2")

    def test_names_survive_each_encoding(self):
        for encoding in "utf-8", "utf-16", "cp1252":
            with self.case(encoding):
                output = self.load(named("BLÅØY Café").encode(encoding))
                self.assertEqual(self.vessels(), ["219000001|BLÅØY Café|"])
                self.assertEqual("Windows-1252" in output, encoding == "cp1252")

    def test_other_code_pages_need_the_option(self):
        contents = named("Аврора").encode("cp1251")
        self.assert_refused(contents, "line 2 is neither UTF-8 nor Western text; name the encoding with --encoding")
        self.load(contents, "--encoding", "CP1251")
        self.assertEqual(self.vessels(), ["219000001|Аврора|"])

    def test_utf16_cut_within_a_character(self):
        self.assert_refused(PLAIN.encode("utf-16")[:-1], "line 3 is cut short")

    def test_quotes_and_padding_in_names(self):
        output = self.load(named('"A, ""B"""', '"TWO\nLINES"', '"STRAY', "PADDED@@@@", 'ENDS"', "NUL\0",
                                 "'); DROP TABLE x; --\\", "Cafe\u0301") + "oops\n")
        self.assertEqual([row.split("|")[1] for row in self.vessels()],
                         ['A, "B"', "TWO LINES", '"STRAY', "PADDED", 'ENDS"', "NUL", "'); DROP TABLE x; --\\", "Café"])
        self.assertIn("wrong number of fields (line 11)", output)

    def test_rows_of_another_width(self):
        output = self.load(PLAIN + "219000003,2024-03-15 10:20:30,11,25,55,5,7,5,1,1\n"
                                   "219000004,2024-03-15 10:20:30,11.25,55.5,2\n"
                                   "219000005,2024-03-15 10:20:30,11.25,5")
        self.assertEqual(self.positions(), STORED + ["219000004|2024-03-15 10:20:30+00|11.25|55.5|2||"])
        self.assertIn("skipped 2: wrong number of fields (lines 4, 6)", output)

    def test_line_numbers_hold_across_buffers(self):
        text = (HEADER + "".join(many_rows(60000)) + "219000001,never,1,1,1,1,1\n").replace("\n", "\r\n")
        output = self.load(text.encode("utf-16"))
        self.assertIn("loaded 60000 of 60001 rows", output)
        self.assertIn("no usable time (line 60002)", output)

    def test_header_alone_loads_nothing(self):
        self.assertIn("loaded 0 of 0 rows", self.load(HEADER))

    def test_what_is_no_table(self):
        for contents, message in [
            ("", "the file is empty"),
            ("Dear reader,\nnothing here.\n", "found no table"),
            (bytes(range(128, 256)) * 50, "found no table"),
            ("x" * 2_000_000, "line 1 is longer than a megabyte"),
            ("\n" * 2_000_000 + PLAIN, "the first megabyte is blank"),
            ('<?xml version="1.0"?><vessels></vessels>', "this is XML"),
            ("<!DOCTYPE html>\n<title>Not found</title>", "a web page"),
            (b"7z\xbc\xaf\x27\x1c\0\4", "a 7-Zip archive; unpack it first"),
            (b"SQLite format 3\0", "ogr2ogr"),
            (zipped({"[Content_Types].xml": "<a/>", "xl/workbook.xml": "<a/>"}), "this is a spreadsheet"),
            (b"\1\0\2\0\0\0\3\7" * 9, "binary data"),
            ("mmsi,lon,lat\n219000001,11,55\n", "the reports have no times"),
            ("mmsi,timestamp,lon,lat\n219000001,30,11,55\n", "the reports have no times"),
            ("mmsi,ts,x,y\n219000001,1710498030,642000,6150000\n", "projected"),
            (PLAIN + "x" * 2_000_000, "line 4 is longer than a megabyte"),
        ]:
            with self.case(message):
                self.assert_refused(contents, message)

    def test_parquet_gets_a_command_with_its_name_quoted(self):
        self.assert_refused(b"PAR1\x15\4", f"""duckdb -csv -c "FROM read_parquet('{self.folder}/a b')" | phen-load --stream sea""",
                            name="a b")
        command = self.load(b"PAR1\x15\4", name="it's $HOME", status=1).splitlines()[1]
        self.assertEqual(shlex.split(command)[3], f"FROM read_parquet('{self.folder}/it''s $HOME')")
        self.assertIn("-c '", command)

    def test_endless_useless_lines_are_refused_unread(self):
        for start, filler, message in [(PLAIN + '"open', "\n", "line 4 has an unclosed quote, and the two million lines"),
                                       (HEADER.replace(",heading", ',"heading'), "\n", "line 1 has an unclosed quote"),
                                       (HEADER + '"', "\n", "line 2 has an unclosed quote"),
                                       (HEADER + '1,"2024-03-15 10:20,11,55,1,1,1', "\r\n", "line 2 has an unclosed quote"),
                                       (HEADER + ROWS, '1,"a\n', "all empty or malformed"),
                                       (PLAIN, ",,\r", "all empty or malformed"), (PLAIN, '"\n', "all empty or malformed")]:
            with self.case(filler), subprocess.Popen(["phen-load", "--stream", "sea"], stdin=subprocess.PIPE,
                                                     stderr=subprocess.PIPE, bufsize=0) as loader:
                with self.assertRaises(BrokenPipeError):
                    loader.stdin.write(start.encode())
                    for _ in range(30):
                        loader.stdin.write(filler.encode() * 1_000_000)
                loader.stdin.close()
                self.assertIn(message, loader.stderr.read().decode())
                self.assertEqual((loader.wait(), self.count()), (1, 0))

    def test_a_spreadsheets_empty_rows_are_no_fault(self):
        self.assert_like_plain(PLAIN + ",,,,,,\n" * 1_048_573)
