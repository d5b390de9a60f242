"""How soon the page draws a plan, and its memory after many requests. Needs Chromium and Linux."""

import json
import re
import shutil
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import datasets
from datasets import head, row
from playwright.sync_api import sync_playwright

from bppkit.instances.shop_jobs import kitchen


def _first_pictures(address: str) -> list[float]:
    seconds = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(6):
            page = browser.new_context(viewport={"width": 1280, "height": 820}).new_page()
            page.goto(address)
            page.click("#example")
            page.wait_for_selector("#grid tr")
            began = time.perf_counter()
            page.click("#solve")
            page.wait_for_selector("#plan svg", timeout=0)
            seconds.append(time.perf_counter() - began)
            page.wait_for_selector("#actions", timeout=0)
        if arguments.picture:
            page.evaluate("document.getElementById('job').scrollTop = 0")
            page.evaluate("document.getElementById('result').scrollTop = 60")
            page.screenshot(path=arguments.picture)
    return seconds[1:]


def _status(address: str, seed: int) -> int:
    body = json.dumps({"text": json.dumps(kitchen(seed).to_dict()), "time_limit": 1}).encode()
    try:
        with urlopen(
            Request(f"{address}api/solve", body, {"Content-Type": "application/json"})
        ) as answer:
            assert json.loads(answer.read().splitlines()[-1])["state"] == "done"
            return answer.status
    except HTTPError as error:
        return error.code


def _megabytes(process: int) -> int:
    time.sleep(0.5)
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[0]) >> 10


def main() -> None:
    call = [sys.executable, "-m", "bppkit", "serve", "--port", "0"]
    with subprocess.Popen(call, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            head("What", "Result")
            row("From Solve to the first picture, median s", median(_first_pictures(address)))
            for seed in range(6):
                _status(address, seed)
            row("Memory, MB", _megabytes(server.pid))
            for _ in range(5):
                with ThreadPoolExecutor(20) as pool:
                    statuses = Counter(pool.map(_status, [address] * 20, range(20)))
                row(
                    f"Memory after 20 at once, with statuses {dict(statuses)}",
                    _megabytes(server.pid),
                )
        finally:
            server.terminate()


if __name__ == "__main__":
    parser = datasets.parser(__doc__)
    parser.add_argument("--picture", help="where to save a screenshot")
    arguments = parser.parse_args()
    main()
