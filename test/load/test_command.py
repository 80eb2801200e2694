"""The command line, the connection and progress."""
import os
import pty
import subprocess

from harness import PLAIN, STORED, LoadTest, sql


class Command(LoadTest):
    def test_help_and_version(self):
        self.assertIn("--date-order ORDER", self.command("--help"))
        self.assertRegex(self.command("--version"), r"^phen-load \d+\.\d+\.\d+\n$")

    def test_wrong_command_lines(self):
        self.assertIn("--stream", self.command("a.csv", status=2))
        for arguments in (["--frobnicate"], ["--separator", "ab"], ["--date-order", "dym"], ["--encoding", "runes"],
                          ["--speed-unit", "mph"], ["--mmsi", ""], ["--header-line", "x"], ["--header-line=-1"], ["--time-format", "DD/MM/YYYY"]):
            with self.subTest(arguments):
                self.assertIn(arguments[0].split("=")[0], self.command("--stream", "sea", *arguments, status=2))

    def test_a_dry_run_needs_no_server(self):
        nowhere = {**os.environ, "PGHOST": str(self.folder)}
        self.assertIn("can load 2 of 3 rows", self.command("--dry-run", self.write(PLAIN + "oops\n"), env=nowhere))
        self.assertIn("is empty", self.command("--dry-run", self.write(""), env=nowhere, status=1))
        self.command("--dry-run", "--stream", "sea", self.write(PLAIN))
        self.assertEqual(self.count(), 0)

    def test_connection_options(self):
        user, port = sql("SELECT current_user; SHOW port")
        misleading = {**os.environ, "PGHOST": str(self.folder), "PGPORT": "1", "PGUSER": "x", "PGDATABASE": "x"}
        path = self.write(PLAIN)
        self.assertIn(str(self.folder), self.command("--stream", "sea", path, env=misleading, status=3))
        self.command("-h", os.environ["PGHOST"], "-p", port, "-U", user, "-d", os.environ["PGDATABASE"],
                     "--stream", "sea", path, env=misleading)
        self.assertEqual(self.positions(), STORED)

    def test_unknown_stream(self):
        output = self.command("--stream", 'sea"; DROP SCHEMA sea CASCADE; --', self.write(PLAIN), status=3)
        self.assertIn("phen_maritime_setup", output)
        self.assertEqual(self.count(), 0)

    def test_rights_that_a_loader_needs(self):
        role = os.environ["PGDATABASE"] + "_role"
        sql(f"CREATE ROLE {role}; GRANT USAGE ON SCHEMA sea TO {role}")
        self.addCleanup(sql, f"DROP OWNED BY {role}; DROP ROLE {role}")
        # PostGIS is off this search path.
        as_role = ["-d", f"options='-c role={role} -c search_path='"]
        self.assert_refused(PLAIN, "permission denied", *as_role)
        sql(f"GRANT SELECT, INSERT ON sea.positions TO {role}")
        self.assert_like_plain(PLAIN, *as_role)

    def test_progress_only_on_a_terminal(self):
        self.assertNotIn("\r", self.load(PLAIN))
        self.assertEqual(self.load(PLAIN, "--quiet"), "")
        screen, terminal = pty.openpty()
        with open(screen, "rb", buffering=0) as shown, open(terminal, "wb"):
            subprocess.run(["phen-load", "--stream", "sea", self.write(PLAIN)], stdout=subprocess.DEVNULL,
                           stderr=terminal, check=True)
            self.assertIn(b"ais.csv: read 0 rows, 100%", shown.read(4096))
