"""The first row wins, and a file loads whole or not at all."""
import contextlib
import signal
import subprocess

from harness import HEADER, PLAIN, STORED, LoadTest, eventually, many_rows, peak_memory, sql


def await_waiting_sessions(count):
    query = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
    eventually(lambda: sql(query) == [str(count)], f"{count} sessions wait")


@contextlib.contextmanager
def inserts_held_back():
    with subprocess.Popen(["psql", "-XqAt"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        print("BEGIN; LOCK sea.positions IN SHARE MODE; SELECT 'held';", file=holder.stdin, flush=True)
        holder.stdout.readline()
        try:
            yield
        finally:
            holder.stdin.close()


class Storing(LoadTest):
    def start(self, path, **keywords):
        return subprocess.Popen(["phen-load", "--quiet", "--stream", "sea", path], **keywords)

    def test_loading_twice(self):
        self.load(PLAIN)
        self.assertIn("skipped 2: already stored (lines 2, 3)", self.assert_like_plain(PLAIN.replace("7.5", "9")))

    def test_first_wins_across_files_and_against_inserts(self):
        sql("INSERT INTO sea.positions (mmsi, ts, sog) SELECT 219000000, to_timestamp(1710000000), 1"
            " FROM generate_series(1, 2)")
        self.command("--stream", "sea", self.write(HEADER + "".join(many_rows(2, sog=2)), "a.csv"),
                     self.write(HEADER + "".join(many_rows(3, sog=3)), "b.csv"))
        self.assertEqual(self.positions("sog"), ["1", "1", "2", "3"])

    def test_first_wins_far_apart_in_one_file(self):
        output = self.load(HEADER + "".join(many_rows(40000, sog=1)[::-1] + many_rows(40000, sog=2)))
        self.assertEqual(sql("SELECT sog, count(*) FROM sea.positions GROUP BY sog"), ["1|40000"])
        self.assertIn("skipped 40000: duplicate of an earlier row (lines 40002, 40003, 40004, 40005, 40006, ...)", output)

    def test_two_loaders_at_once(self):
        path = self.write(PLAIN)
        sql("ALTER DATABASE :DBNAME SET default_transaction_isolation = 'repeatable read'")
        self.addCleanup(sql, "ALTER DATABASE :DBNAME RESET default_transaction_isolation")
        with inserts_held_back():
            loaders = [self.start(path), self.start(path)]
            await_waiting_sessions(2)
        self.assertEqual([loader.wait() for loader in loaders], [0, 0])
        self.assertEqual(self.positions(), STORED)

    def test_an_interrupt_frees_the_server_and_stores_nothing(self):
        with inserts_held_back():
            loader = self.start(self.write(PLAIN))
            await_waiting_sessions(1)
            loader.terminate()
            self.assertEqual(loader.wait(), -signal.SIGTERM)
            await_waiting_sessions(0)
        self.assertEqual(self.count(), 0)

    def test_a_row_that_the_server_refuses_undoes_the_file(self):
        sql("ALTER TABLE sea.positions ADD CONSTRAINT slow CHECK (sog < 5)")
        self.addCleanup(sql, "ALTER TABLE sea.positions DROP CONSTRAINT slow")
        self.assert_refused("mmsi,ts,lon,lat,sog,name\n1,1710498030,11,55,1,A\n2,1710498030,11,55,9,B\n", '"slow"')

    def test_bad_files_do_not_keep_others_out(self):
        midway = self.write(HEADER + "1,13/02/2024 10:00,1,1,1,1,1\n1,02/13/2024 10:00,1,1,1,1,1\n", "bad.csv")
        output = self.command("--stream", "sea", midway, str(self.folder / "absent.csv"), str(self.folder),
                              self.write(PLAIN), status=1)
        for message in "bad.csv is not loaded", "absent.csv is not loaded: cannot open", "cannot read":
            self.assertIn(message, output)
        self.assertEqual(self.positions(), STORED)

    def test_memory_does_not_grow_with_the_file(self):
        def peak_kilobytes(count):
            loader = self.start("-", stdin=subprocess.PIPE, text=True)
            loader.stdin.write("mmsi,ts,lon,lat,name\n")
            loader.stdin.writelines(f"{219000000 + i % 500},{1710000000 + i % 500},11,55,ADA\n" for i in range(count))
            loader.stdin.flush()
            peak = peak_memory(loader)
            loader.stdin.close()
            self.assertEqual(loader.wait(), 0)
            return peak

        self.assertLess(peak_kilobytes(800_000) - peak_kilobytes(200_000), 2000)
