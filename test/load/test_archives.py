"""Compression, archives and standard input."""
import bz2
import gzip
import io
import lzma
import os
import subprocess
import tarfile
import zipfile

from harness import HEADER, PLAIN, STORED, LoadTest, many_rows, zipped

FIRST, SECOND = PLAIN.splitlines(keepends=True)[1:]


def tarred(members, **options):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", **options) as archive:
        for name, contents in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(contents)
            archive.addfile(member, io.BytesIO(contents))
    return buffer.getvalue()


def through(program, contents):
    return subprocess.run([program, "-qc"], input=contents, stdout=subprocess.PIPE, check=True).stdout


def spoiled(contents, at):
    return contents[:at] + bytes([contents[at] ^ 0x55]) + contents[at + 1:]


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
            "tar": gzip.compress(tarred({"a.csv": plain})),
            "two tars": tarred({"a.csv": (HEADER + FIRST).encode()}) + tarred({"b.csv": (HEADER + SECOND).encode()}),
            "two bzip2s and an empty one": bz2.compress(b"") + bz2.compress(plain[:60]) + bz2.compress(plain[60:]),
            "zstd": through("zstd", plain),
            "pzstd": through("pzstd", plain),
            "zip with a comment": zipped({"a.csv": plain})[:-2] + b"\5\0hello",
            "zip of many": zipped({"a.csv": plain, **{f"{i}/": "" for i in range(66_000)}}),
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

    def test_damage_between_members_loads_nothing(self):
        members = {"a.csv": (HEADER + FIRST).encode(), "b.csv": (HEADER + SECOND).encode(), "c.csv": PLAIN.encode()}
        archive, stored, tar = zipped(members), zipped(members, zipfile.ZIP_STORED), tarred(members)
        files = {
            "zip, first header": spoiled(stored, 2),
            "zip, second header": spoiled(archive, archive.index(b"PK\3\4", 4) + 2),
            "zip, last header": spoiled(archive, archive.rindex(b"PK\3\4")),
            "zip, cut in its list": archive[:-30],
            "two zips": archive + archive,
            "zip with a damaged zip in it": zipped({"a.csv": PLAIN, "b.zip": spoiled(archive, 2)}),
            "tar, cut between members": tar[:1024],
            "tar, cut and then compressed": gzip.compress(tar[:2048]),
            "tar, header wiped": tar[:1024] + bytes(512) + tar[1536:],
            "tar, first header": spoiled(tar, 258),
        }
        for name, pack in [("gzip", gzip.compress), ("bzip2", bz2.compress), ("xz", lzma.compress),
                           ("zstd", lambda text: through("zstd", text)), ("pzstd", lambda text: through("pzstd", text))]:
            first, second = pack((HEADER + FIRST).encode()), pack(SECOND.encode())
            files[f"{name}, first header"] = spoiled(first, 1)
            files[f"{name}, first header, in a zip"] = zipped({"a.csv": PLAIN, "b.csv.gz": spoiled(first, 1)})
            files[f"{name}, second header"] = first + spoiled(second, 1)
            files[f"{name}, cut in the second header"] = first + second[:3]
            files[f"{name}, cut in the second stream"] = first + second[:-3]
        for name, contents in files.items():
            with self.case(name):
                self.assertRegex(self.load(contents, status=1), "damaged|truncated|cannot unpack")
                self.assertEqual(self.count(), 0)

    def test_accents_in_the_names_of_members(self):
        plain = PLAIN.encode()
        for name, contents in {
            "zip": zipped({"Århus.csv": plain}),
            "zip from Windows": zipped({"Xrhus.csv": plain}).replace(b"Xrhus", "Århus".encode("cp850")),
            "tar": tarred({"Århus.csv": plain}),
            "tar in Latin-1": tarred({"Århus.csv": plain}, format=tarfile.USTAR_FORMAT, encoding="latin-1"),
        }.items():
            for pattern in "*.csv", "?rhus.csv", "Å*":
                with self.case((name, pattern)):
                    output = self.command("--stream", "sea", "--member", pattern, stdin=contents, env={**os.environ, "LC_ALL": "C"})
                    self.assertIn("/Århus.csv: loaded 2", output)

    def test_a_pattern_that_matches_nothing_lists_the_members(self):
        self.assert_refused(zipped({"ais.txt": PLAIN}), '"ais.txt": does not match', "--member", "*.csv")
