"""A database, an empty stream for each test, and ways to run phen-load and look at what it stored."""
import contextlib
import io
import os
import pathlib
import subprocess
import tempfile
import time
import unittest
import zipfile

HEADER = "mmsi,timestamp,lon,lat,sog,cog,heading\n"
PLAIN = HEADER + (
    "219000001,2024-03-15 10:20:30,11.25,55.5,7.5,120.5,118\n"
    "219000002,2024-03-15 22:05:00,-170.125,-33.75,0.1,3,4\n"
)
POSITION = "mmsi, ts, ST_X(geom), ST_Y(geom), sog, cog, heading"
STORED = [
    "219000001|2024-03-15 10:20:30+00|11.25|55.5|7.5|120.5|118",
    "219000002|2024-03-15 22:05:00+00|-170.125|-33.75|0.1|3|4",
]


def sql(text):
    done = subprocess.run(
        ["psql", "-XqAt", "-v", "ON_ERROR_STOP=1"],
        input=f"SET client_min_messages = warning; SET TimeZone = 'UTC'; {text}",
        env={**os.environ, "PGCLIENTENCODING": "UTF8"}, capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return done.stdout.splitlines()


@contextlib.contextmanager
def scratch_database():
    name, home = f"phen_load_{os.getpid()}", os.environ.get("PGDATABASE", "postgres")
    sql(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8'")
    os.environ["PGDATABASE"] = name
    try:
        # A zone far from UTC shows any time that is read as local.
        sql(f"CREATE EXTENSION phen_maritime CASCADE; ALTER DATABASE {name} SET TimeZone = 'Pacific/Chatham'")
        create_stream()
        yield
    finally:
        os.environ["PGDATABASE"] = home
        sql(f"DROP DATABASE {name} WITH (FORCE)")


def create_stream(vessel_key="bigint"):
    sql("SELECT phen_drop('sea', if_exists => true, cascade => true);"
        f"SELECT phen_maritime_setup('sea', vessel_key => '{vessel_key}')")


def eventually(condition, what):
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"never saw {what}")
        time.sleep(0.05)


def peak_memory(process):
    """In kilobytes."""
    with open(f"/proc/{process.pid}/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)
    return buffer.getvalue()


def many_rows(count, sog=5):
    """Lines that differ in vessel or time."""
    return [f"{219000000 + i % 500},{1710000000 + i // 500},11.25,55.5,{sog},10,10\n" for i in range(count)]


class LoadTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        sql("TRUNCATE sea.positions, sea.vessels, sea.declarations")

    @contextlib.contextmanager
    def case(self, name):
        with self.subTest(name):
            sql("TRUNCATE sea.positions, sea.vessels, sea.declarations")
            yield

    def write(self, contents, name="ais.csv"):
        path = self.folder / name
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return str(path)

    def command(self, *arguments, status=0, stdin=b"", env=None):
        """Returns all that phen-load prints."""
        done = subprocess.run(["phen-load", *arguments], input=stdin, env=env,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        output = done.stdout.decode(errors="replace")
        self.assertEqual(done.returncode, status, output)
        return output

    def load(self, contents, *options, name="ais.csv", status=0):
        return self.command("--stream", "sea", *options, self.write(contents, name), status=status)

    def positions(self, columns=POSITION):
        return sql(f"SELECT {columns} FROM sea.positions ORDER BY mmsi, ts")

    def count(self):
        return int(sql("SELECT count(*) FROM sea.positions")[0])

    def vessels(self):
        return sql("SELECT mmsi, name, type FROM sea.vessels ORDER BY mmsi")

    def particulars(self):
        return sql("SELECT * FROM sea.vessels ORDER BY mmsi")

    def declarations(self):
        return sql("SELECT * FROM sea.declarations ORDER BY mmsi, ts")

    def everything(self):
        return self.positions(POSITION + ", nav_status") + self.particulars() + self.declarations()

    def assert_like_plain(self, contents, *options, **keywords):
        output = self.load(contents, *options, **keywords)
        self.assertEqual(self.positions(), STORED, output)
        return output

    def assert_refused(self, contents, message, *options, **keywords):
        self.assertIn(message, self.load(contents, *options, status=1, **keywords))
        self.assertEqual(self.everything(), [])
