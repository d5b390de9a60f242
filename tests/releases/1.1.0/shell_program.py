"""Uses each command, flag and route that 1.1.0 adds. Never edit it to make a change pass."""

import http.client
import json
import re
import subprocess
import sys
from pathlib import Path

COMMAND = [sys.executable, "-m", "bppkit"]


def run(line):
    done = subprocess.run([*COMMAND, *line.split()], capture_output=True, text=True)
    assert done.returncode == 0, (line, done.stderr)
    return json.loads(done.stdout) if "--json" in line else done.stdout


Path("bars.txt").write_text("length,value\n5,10\n4,40\n6,30\n3,50\n")
for job in (
    "bars.txt --bins 2",
    "bars.txt --stock 10:1 --objective value --limit pieces=2",
    "panels.csv --roll 1500",
    "panels.csv --stock openxopen --longest-side 4096 --powers-of-two",
    "panels.csv --stock 2440x1220 --trim 1:2:3:4 --first-cut length --min-offcut 300x200 "
    "--deduct-banding 1 --prefer offcuts --labels labels.pdf --save-stock left.csv",
    "parcels.csv --stock 1200x800x1500 --support 0.8 --limit weight=500 --report load.html",
):
    run(f"solve {job} --iterations 2")
    assert run("verify solution.json --json")["ok"]
run("report saw-solution.json -o a.xlsx -o a.dxf --labels a.pdf --save-stock a.csv")
assert len(list(Path().glob("a.*"))) == 4
assert run("check panels.csv --stock-file left.csv --all --json")
limits = "--weight 2 --limit weight=7 --time-limit 5"
assert run(f"fit 300x200 --stock 600x400 {limits} --report f.svg --json")["value"] == 3
run(
    "orders parcels.csv --stock 600x400x400 -o o.csv --plans plans -m auto --time-limit 5 "
    "--iterations 2 --seed 1 --workers 1 --engine threads --force"
)
assert len(list(Path("plans").iterdir())) == 2
compared = run(
    "compare bars.txt --stock 10 -m pbea -m gga,preset=paper --seconds 5 --evaluations 20 "
    "--no-early-stop --profile p.png --latex t.tex --json"
)
assert compared.keys() >= {"rows", "sets", "totals", "tests", "failures"}
assert "--workers" in run("compile -h")

with subprocess.Popen([*COMMAND, "serve", "--port", "0"], stdout=subprocess.PIPE) as server:
    try:
        port = int(re.search(rb"127.0.0.1:(\d+)", server.stdout.readline())[1])

        def post(route, body):
            link = http.client.HTTPConnection("127.0.0.1", port)
            link.request("POST", route, json.dumps(body), {"Content-Type": "application/json"})
            answer = link.getresponse()
            assert answer.status < 300, (route, answer.read())
            return answer.read()

        job = {"text": "4 x 1200\n2 x 2400", "stock": ["6000"], "kerf": "3"}
        assert json.loads(post("/api/check", job))["rows"]
        events = list(map(json.loads, post("/api/solve", job).splitlines()))
        assert events[0]["id"]
        solution = events[-1]["solution"]
        assert b"<svg" in post("/api/view", {"solution": solution})
        assert post("/api/report", {"solution": solution, "format": "pdf"}).startswith(b"%PDF")
    finally:
        server.terminate()
print("done")
