"""Imports the example dashboard into a throw-away Superset, opens it in Chromium, checks what it shows, and saves a picture."""

import os
import re
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FIGURES = ["count(*) FROM bi.port_calls", "count(*) FROM bi.voyages", "count(*) FROM bi.encounters",
           "round(sum(fishing_hours)) FROM bi.fishing_effort"]


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command[:3])} failed:\n{done.stderr[-3000:]}")
    return done.stdout


def install(superset, home):
    (home / "config.py").write_text(
        f"SECRET_KEY = '{secrets.token_hex()}'\nPUBLIC_ROLE_LIKE = 'Alpha'\nTALISMAN_ENABLED = False\nRATELIMIT_ENABLED = False\n")
    os.environ.update(SUPERSET_HOME=str(home), SUPERSET_CONFIG_PATH=str(home / "config.py"), FLASK_APP="superset")
    run(superset, "db", "upgrade")
    run(superset, "fab", "create-admin", "--username=admin", "--firstname=A", "--lastname=A", "--email=admin@phen.invalid",
        f"--password={secrets.token_hex()}")
    run(superset, "init")
    run(sys.executable, "-m", "zipfile", "-c", str(home / "sea.zip"), "examples/bi/superset")
    run(superset, "import-dashboards", "--path", str(home / "sea.zip"), "--username", "admin")


def wait_for(port, server):
    while server.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.5)
    sys.exit("Superset stopped before it listened")


def look(port, home, picture):
    return run("chromium", "--headless", *(["--no-sandbox"] if os.geteuid() == 0 else []), "--disable-gpu",
               f"--user-data-dir={home}/chromium", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
               "--hide-scrollbars", "--window-size=1200,1010", "--virtual-time-budget=60000", f"--screenshot={picture}",
               "--dump-dom", f"http://127.0.0.1:{port}/superset/dashboard/sea/?standalone=1")


def check(page):
    shown = [figure.replace(",", "") for figure in re.findall(r'class="header-line"[^>]*>([^<]*)<', page)]
    wanted = [run("psql", "-XAtc", f"SELECT {figure}").strip() for figure in FIGURES]
    assert shown == wanted, (shown, wanted)
    print(f"ok - Superset shows the figures {', '.join(shown)}")
    assert page.count("<canvas") >= 3 and re.search(r"<td[^>]*>.{0,200}port \d", page), "a chart is missing"
    assert not re.search("Unexpected error|Data error|No results were returned", page), "a chart failed"
    print("ok - and draws its three charts and its table")


def main(superset, picture):
    with tempfile.TemporaryDirectory() as folder, socket.socket() as spare:
        install(superset, Path(folder))
        spare.bind(("127.0.0.1", 0))
        port = spare.getsockname()[1]
        spare.close()
        with subprocess.Popen([superset, "run", "--host=127.0.0.1", f"--port={port}", "--with-threads"],
                              stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
            try:
                wait_for(port, server)
                check(look(port, folder, os.path.abspath(picture)))
            finally:
                server.terminate()


main(*sys.argv[1:])
