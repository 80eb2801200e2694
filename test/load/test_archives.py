"""Compression, archives and standard input."""
import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

from harness import HEADER, PLAIN, STORED, LoadTest, many_rows, zipped

FIRST, SECOND = PLAIN.splitlines(keepends=True)[1:]


def tarred(name, contents):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        member = tarfile.TarInfo(name)
        member.size = len(contents)
        archive.addfile(member, io.BytesIO(contents))
    return buffer.getvalue()


class Archives(LoadTest):
    def test_each_packing_from_a_file_and_a_pipe(self):
        plain = PLAIN.encode()
        packings = {
            "none": plain,
            "gzip": gzip.compress(plain),
            "two gzips": gzip.compress(plain[:60]) + gzip.compress(plain[60:]),
            "bzip2": bz2.compress(plain),
            "xz": lzma.compress(plain),
            "zip": zipped({"a.csv": plain}),
            "zip of UTF-16": zipped({"bølge.csv": PLAIN.encode("utf-16")}),
            "gzip in zip": zipped({"a.csv.gz": gzip.compress(plain)}),
            "zip in zip": zipped({"a.zip": zipped({"a.csv": plain})}),
            "tar": tarred("a.csv", plain),
        }
        for name, contents in packings.items():
            with self.case(name):
                self.assert_like_plain(contents)
            with self.case(name + " in a pipe"):
                self.command("--stream", "sea", "-", stdin=contents)
                self.assertEqual(self.positions(), STORED)

    def test_no_file_means_standard_input(self):
        self.assertIn("standard input: loaded 2", self.command("--stream", "sea", stdin=PLAIN.encode()))

    def test_members_differ_and_come_with_packaging(self):
        output = self.assert_like_plain(zipped({
            "README.txt": HEADER + FIRST.replace("219000001", "219000009"),
            "__MACOSX/data/._one.csv": b"\0\5\26\7",
            "data/": "",
            "data/one.csv": HEADER + FIRST,
            "data/fields.csv": "field,meaning,unit\nsog,speed,knots\n",
            "data/two.txt": (HEADER + SECOND + FIRST.replace("7.5", "9")).replace(",", ";"),
        }))
        self.assertIn("fields.csv: passed over", output)

    def test_member_option(self):
        self.load(zipped({"d/one.csv": HEADER + FIRST, "d/two.csv": HEADER + SECOND}), "--member", "t*.csv")
        self.assertEqual(self.positions(), STORED[1:])

    def test_a_bad_member_undoes_the_others(self):
        self.assert_refused(zipped({"one.csv": PLAIN, "two.csv": PLAIN.replace("2024-03-15", "01/02/2024")}),
                            'in "two.csv": day and month are ambiguous')

    def test_archive_without_reports(self):
        self.assert_refused(zipped({"README": "Nothing."}), "holds no delimited text")

    def test_damage_loads_nothing(self):
        large = (HEADER + "".join(many_rows(80000))).encode()
        packed, archive = gzip.compress(large), zipped({"a.csv": large})

        def altered(stored):
            return stored.replace(b"1710000150,11.25", b"1710000150,12.25", 1)

        for name, contents, message in [
            ("short gzip", packed[:-200], "truncated"),
            ("altered gzip", altered(gzip.compress(large, compresslevel=0)), "damaged"),
            ("short zip", archive[:-500], "cannot unpack"),
            ("zip cut between members", archive[:archive.index(b"PK\1\2")], "cannot unpack"),
            ("altered zip", altered(zipped({"a.csv": large}, zipfile.ZIP_STORED)), "cannot unpack"),
        ]:
            with self.case(name):
                self.assert_refused(contents, message)
