import base64
import http.client
import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from jobs import command

from bppkit.cli import serve
from bppkit.instances.generators import generate
from bppkit.web import limits

BARS = {"text": "Name,Length,Qty\nrail,1200,4\npost,2400,2\n", "stock": ["6000"]}
ENDLESS = {"text": json.dumps(generate("class10", 400).to_dict()), "time_limit": 120}


def send(address, path, body=None, **headers):
    connection = http.client.HTTPConnection(address.removeprefix("http://"), timeout=300)
    content = None if body is None else json.dumps(body)
    headers = {"Content-Type": "application/json", "Connection": "close"} | headers
    connection.request("POST" if content else "GET", path, content, headers)
    return connection.getresponse()


def ask(address, path, body=None, **headers):
    with send(address, path, body, **headers) as answer:
        return answer.status, answer.read()


def solved(address, job):
    """It waits for a free place."""
    for _ in range(300):
        status, body = ask(address, "/api/solve", job)
        if status != 429:
            return json.loads(body.splitlines()[-1])
        time.sleep(0.1)
    raise AssertionError("the earlier solves go on")


def test_a_list_goes_to_a_plan_and_a_report(address):
    done = solved(address, BARS)
    assert (done["state"], json.loads(done["solution"])["bins"]) == ("done", 2)
    assert ask(address, "/api/report", {"solution": done["solution"]})[1].startswith(b"%PDF")
    forged = done["solution"].replace('"bins": 2', '"bins": 1')
    status, body = ask(address, "/api/view", {"solution": forged})
    assert (status, b"has a fault" in body) == (400, True)
    assert "/api/solve" in json.loads(ask(address, "/openapi.json")[1])["paths"]


def test_a_job_takes_the_options_of_the_command_line(address):
    share = {"text": BARS["text"], "bins": 2, "seed": 3}
    assert json.loads(solved(address, share)["solution"])["run"]["seed"] == 3
    text = base64.b64encode("Name|Length|Width\nTür|3|2\n".encode("cp850")).decode()
    roll = {"file": text, "encoding": "cp850", "separator": "|", "roll": ["2"]}
    done = solved(address, roll | {"first_cut": "width", "powers_of_two": True, "time_limit": 1})
    saved = json.loads(done["solution"])
    assert (saved["layouts"][0]["size"], saved["instance"]["items"][0]["label"]) == ([4, 2], "Tür")


def test_messages_name_the_pages_controls(address):
    sheets = {"text": "L,W\n1,1", "stock": ["9x9"], "prefer": "cuts"}
    assert b"needs cuts from edge to edge" in ask(address, "/api/solve", sheets)[1]
    assert b"fill in its size" in ask(address, "/api/check", {"text": BARS["text"]})[1]


def test_each_message_is_at_its_cell(address):
    text = b"Name,Length,Qty\nrail,12oo,4\npost,2400,2\n"
    job = {"file": base64.b64encode(text).decode(), "stock": ["6000"]}
    reading = json.loads(ask(address, "/api/check", job)[1])
    assert reading["roles"] == ["label", "length", "quantity"]
    assert [(n["level"], n["rows"], n["column"]) for n in reading["notes"]] == [("error", [2], 1)]
    too_long = json.loads(ask(address, "/api/check", BARS | {"stock": ["2000"]})[1])
    assert too_long["notes"][0]["rows"] == [3]


@pytest.mark.parametrize(
    ("path", "body", "headers", "status"),
    [
        ("/", None, {"Host": "shop.example"}, 403),
        ("/api/check", BARS, {"Origin": "http://shop.example"}, 403),
        ("/api/check", BARS, {"Origin": "null"}, 403),
        ("/api/check", BARS, {"Content-Length": str(limits.BODY_BYTES + 1)}, 413),
        ("/api/solve", BARS | {"time_limit": limits.SECONDS + 1}, {}, 422),
        ("/api/solve", BARS | {"method": "os:getcwd"}, {}, 422),
        ("/api/solve", BARS | {"stock_file": "stock.csv"}, {}, 422),
        ("/api/solve", BARS | {"start": "solution.json"}, {}, 422),
        ("/api/solve", BARS | {"bins": limits.BINS + 1}, {}, 422),
        ("/api/solve", BARS | {"file": "NQo=", "encoding": "punycode"}, {}, 400),
        ("/api/solve", BARS | {"encoding": "cp1252"}, {}, 400),
        ("/api/solve", BARS | {"text": "Length\n" + "5\n" * (limits.ROWS + 1)}, {}, 400),
        ("/api/solve", {"text": "L,W,Qty\n1,1,9999999", "stock": ["9x9"]}, {}, 400),
        ("/static/..%2Fserver.py", None, {}, 404),
        ("/?name=../server.py", None, {}, 404),
    ],
)
def test_what_is_not_the_pages_own_is_refused(address, path, body, headers, status):
    with send(address, path, body, **headers) as answer:
        assert (answer.status, "detail" in json.load(answer)) == (status, True)
        assert "script-src 'self'" in answer.headers["Content-Security-Policy"]


def test_a_closed_connection_frees_its_place(address):
    solved(address, BARS)
    running = [send(address, "/api/solve", ENDLESS) for _ in range(limits.SOLVES)]
    assert [answer.status for answer in running] == [200] * limits.SOLVES
    assert ask(address, "/api/solve", BARS)[0] == 429
    for answer in running:
        answer.close()
    assert solved(address, BARS)["state"] == "done"


def test_twenty_requests_are_each_answered_or_refused(address):
    with ThreadPoolExecutor(20) as pool:
        answers = list(
            pool.map(lambda path: ask(address, path, BARS), ["/api/solve", "/api/check"] * 10)
        )
    assert {status for status, _ in answers} in ({200}, {200, 429})
    assert all(b"try again" in body for status, body in answers if status == 429)


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(serve, "find_spec", lambda _: None)
    result = command("serve")
    assert (result.exit_code, "pip install 'bppkit[web]'" in result.output) == (2, True)
