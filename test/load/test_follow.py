"""--follow, fed through a pipe. The tests that stop a server have one of their own."""
import json
import os
import pathlib
import signal
import subprocess
import tempfile
from unittest import mock

from ais import position, sentence, sentences, tags, voyage
from harness import PLAIN, STORED, LoadTest, create_stream, eventually, sql
from test_json import GPSD_POSITION, GPSD_STATION, GPSD_VOYAGE
from test_storing import await_waiting_sessions, inserts_held_back

CLUSTER = pathlib.Path(__file__).parents[2] / "scripts/cluster"


def reports(numbers):
    return "".join(sentence(position(219000000 + number)) + "\r\n" for number in numbers)


class FeedTest(LoadTest):
    def start(self, *options):
        self.log = self.folder / "log"
        with self.log.open("w") as log:
            self.loader = subprocess.Popen(["phen-load", "--stream", "sea", "--follow", *options], stdin=subprocess.PIPE,
                                           stdout=log, stderr=log, text=True)
        self.enterContext(self.loader)
        self.addCleanup(self.loader.kill)

    def send(self, text):
        self.loader.stdin.write(text)
        self.loader.stdin.flush()

    def await_rows(self, count):
        eventually(lambda: self.count() >= count or self.loader.poll() is not None, f"{count} rows")
        self.assertEqual(self.count(), count, self.log.read_text())

    def await_message(self, text):
        eventually(lambda: text in self.log.read_text(), text)

    def stop(self, status=0):
        self.loader.send_signal(signal.SIGTERM)
        self.assertEqual(self.loader.wait(), status, self.log.read_text())
        return self.log.read_text()

    def numbers(self):
        return [int(number) for number in self.positions("mmsi - 219000000")]


class Following(FeedTest):
    def test_sentences_are_stamped_and_stored_while_the_pipe_is_open(self):
        (before,) = sql("SELECT now()")
        self.start()
        self.send("0W,0*1F\r\nWelcome\r\n" + reports([1]))
        self.await_rows(1)
        self.send(reports([1, 1]) + tags("c:1710498030") + reports([2]) + "\n".join(sentences(voyage())) + "\n")
        self.await_rows(4)
        self.assertIn("loaded 4 of 7 messages, 1 declaration, and the particulars of 1 vessel", self.stop())
        self.assertEqual(self.positions(f"ts BETWEEN '{before}' AND now()"), ["t", "t", "t", "f"])

    def test_json_gains_columns_as_it_goes(self):
        self.start()
        self.send('"lat":2}\n{"class":"VERSION"}\n' + json.dumps(GPSD_STATION) + "\n" + json.dumps(GPSD_VOYAGE) + "\n")
        eventually(self.vessels, "a name")
        self.send("[" * 100 + "\n" + json.dumps(GPSD_POSITION) + "\n")
        self.await_rows(1)
        self.assertIn("not valid JSON (lines 1, 5)", self.stop())
        self.assertEqual(self.positions("mmsi, sog, ts > now() - interval '1 hour'"), ["219000001|7.5|t"])

    def test_delimited_text(self):
        self.start()
        for count, line in enumerate(PLAIN.splitlines(keepends=True)):
            self.send(line)
            self.await_rows(count)
        self.send("219000003,2024-03-15 10:20:30,11.25,55.5,1")
        self.stop()
        self.assertEqual(self.positions(), STORED)

    def test_a_signal_stores_what_has_come(self):
        self.start()
        self.send(reports([0]))
        self.await_rows(1)
        self.send(reports(range(1, 500)))
        self.stop()
        self.assertEqual(self.count(), 500)

    def test_the_end_of_the_input_ends_it(self):
        self.command("--stream", "sea", "--follow", "--buffer", "7", stdin=reports(range(100)).strip().encode())
        self.assertEqual(self.numbers(), list(range(100)))
        self.assertIn("loaded 0", self.command("--stream", "sea", "--follow"))

    def test_noise_does_not_end_it(self):
        noisy = reports([1]).encode() + b"\0\xff" * 1_500_000 + b"\n" * 2_100_000 + reports([2]).encode()
        self.command("--stream", "sea", "--follow", stdin=noisy)
        self.assertEqual(self.numbers(), [1, 2])

    def test_a_declaration_is_stored_when_it_changes(self):
        for second, draught in enumerate([65, 65, 71, 65]):
            feed = "".join(tags(f"c:{1710498030 + second}") + part + "\n" for part in sentences(voyage(draught=draught)))
            self.command("--stream", "sea", "--follow", stdin=feed.encode())
        self.assertEqual(sql("SELECT ts::time, draught FROM sea.declarations ORDER BY ts"),
                         ["10:20:30|6.5", "10:20:32|7.1", "10:20:33|6.5"])

    def test_a_row_that_the_server_refuses_costs_no_other(self):
        sql("ALTER TABLE sea.positions ADD CONSTRAINT unlucky CHECK (mmsi <> 219000013)")
        self.addCleanup(sql, "ALTER TABLE sea.positions DROP CONSTRAINT unlucky")
        output = self.command("--stream", "sea", "--follow", stdin=reports(range(20)).encode())
        self.assertIn('"unlucky"', output)
        self.assertIn("skipped 1: refused by the server (line 14)", output)
        self.assertEqual(self.count(), 19)

    def test_a_stream_that_is_dropped_ends_it(self):
        self.addCleanup(create_stream)
        self.start()
        self.send(reports([1]))
        self.await_rows(1)
        sql("SELECT phen_drop('sea', cascade => true)")
        self.send(reports([2]))
        self.assertEqual(self.loader.wait(), 3)
        self.assertIn("1 report not stored", self.log.read_text())

    def test_a_lock_does_not_keep_it_from_stopping(self):
        with inserts_held_back():
            self.start()
            self.send(reports([1]))
            await_waiting_sessions(1)
            self.assertIn("stopped with 1 report not stored", self.stop(status=3))

    def test_input_that_cannot_be_read(self):
        self.assertIn("--speed-unit", self.command("--stream", "sea", "--follow", stdin=b"mmsi,lon,lat,sog\n1,11,55,120\n", status=1))

    def test_wrong_command_lines(self):
        for options, message in [(["--follow", "a.nmea"], "only standard input"), (["--follow", "--run"], "phen_schedule"),
                                 (["--buffer", "5"], "goes with --follow"), (["--follow", "--buffer", "0"], "from 1")]:
            self.assertIn(message, self.command("--stream", "sea", *options, status=2))


class OwnServer(FeedTest):
    @classmethod
    def setUpClass(cls):
        cls.home = tempfile.mkdtemp(prefix="phen.")
        os.rmdir(cls.home)
        cls.cluster("start")
        cls.addClassCleanup(cls.cluster, "stop")
        cls.enterClassContext(mock.patch.dict(os.environ, PGHOST=f"{cls.home}/socket", PGPORT="5432", PGUSER="postgres",
                                              PGDATABASE="postgres"))
        sql("CREATE EXTENSION phen_maritime CASCADE")
        create_stream()

    @classmethod
    def cluster(cls, command):
        subprocess.run([CLUSTER, command, cls.home], check=True, stdout=subprocess.DEVNULL)

    def restart_around(self, text, message):
        """Keeps the server away until the loader has been sent the text and has said the message."""
        socket, away = pathlib.Path(self.home, "socket"), pathlib.Path(self.home, "away")
        self.loader.send_signal(signal.SIGSTOP)
        self.cluster("restart")
        socket.rename(away)
        try:
            self.loader.send_signal(signal.SIGCONT)
            self.send(text)
            self.await_message(message)
        finally:
            away.rename(socket)

    def test_a_restart_loses_nothing(self):
        self.start()
        self.send(reports([0]))
        self.await_rows(1)
        self.restart_around(reports(range(1, 100)), "will try again")
        self.await_rows(100)
        self.assertNotIn("dropped", self.stop())

    def test_a_full_buffer_drops_the_oldest_and_says_so(self):
        self.start("--buffer", "10")
        self.send(reports([0]))
        self.await_rows(1)
        self.restart_around(reports(range(1, 100)) + "end\n", "skipped line 101")
        self.await_message("storing again")
        output, kept = self.stop(status=1), self.numbers()
        self.assertIn(f"skipped {100 - len(kept)}: dropped, as the buffer was full", output)
        self.assertEqual(kept[-10:], list(range(90, 100)))
        self.assertLessEqual(len(kept), 21)

    def test_with_a_schedule_it_is_a_live_system(self):
        self.addCleanup(create_stream)
        sql("INSERT INTO sea.ports VALUES ('Kiel', ST_Point(10.15, 54.33, 4326)); SELECT phen_schedule('sea', '100 ms')")
        self.start()
        self.send("".join(line + "\n" for line in [*sentences(voyage()), *[sentence(position(lon=10.15, lat=54.33, sog=0))] * 2]))
        eventually(lambda: sql("SELECT vessel_name, port, is_open FROM sea.port_calls") == ["ADA|Kiel|t"], "the call")
        self.stop()
