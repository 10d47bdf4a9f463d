"""How long a change takes to show in the workbench, beside assessing alone.

Run: python -m benchmarks.workbench [--unrated]
"""

import json
import shutil
import statistics
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import uvicorn
from playwright.sync_api import sync_playwright

import gridworth as gw
from benchmarks.timing import fastest
from benchmarks.utility import FEATURES, write_utility
from gridworth.workbench.routes import make_app
from gridworth.workbench.serving import LOOPBACK, listen
from gridworth.workbench.session import Session

SECRET = "a-secret"
UNRATED = [feature for feature in FEATURES if feature != "capacity"]
# From the click on the form's button to the frame that shows new indices: the first, and those that are no estimate.
_TIMED_CLICK = """async () => {
  const start = performance.now();
  const shown = (isWanted) =>
    new Promise((done) => new MutationObserver(() => isWanted() && done()).observe(indices, { childList: true }))
      .then(() => new Promise(requestAnimationFrame)).then(() => (performance.now() - start) / 1000);
  const both = Promise.all([shown(() => true), shown(() => !indices.matches(".estimate"))]);
  document.querySelector("#details .primary").click();
  return both;
}"""
_CHANGES = [
    ("L{}.5", "Add a switch", {}),
    ("L{}.20", "Add a tie", {"to_node": "n11.20"}),
    ("T{}", "Move the open point", {}),
    ("L{}.9", "Bury the line", {"failure_rate": "0.002", "repair_hours": "12"}),
    ("L{}.1", "Change the rate", {"failure_rate": "0.5"}),
]


class Client(httpx.Client):
    """Asks as the page does."""

    def state(self):
        return self.get("state").json()

    def do(self, action, /, **fields):
        return self.post(f"do/{action}", json={"version": self.state()["version"], **fields})

    def upload(self, files):
        listed = json.dumps([[name, len(content)] for name, content in files.items()])
        return self.post("upload", params={"files": listed}, content=b"".join(files.values()))


@contextmanager
def running(study, folder):
    """A client of a server that runs on a thread of this process."""
    session = Session()
    session.open(gw.read_cells(study))
    with listen(0) as listener:
        port = listener.getsockname()[1]
        server = uvicorn.Server(uvicorn.Config(make_app(session, folder, SECRET, port), log_config=None, ws="none"))
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            with Client(base_url=f"http://{LOOPBACK}:{port}/{SECRET}/", timeout=600, trust_env=False) as client:
                yield client
        finally:
            server.should_exit = True
            thread.join()


def settle(page):
    page.locator("#busy:empty").wait_for(state="attached")


def time_change(page, component, button, fields):
    page.fill(".diagram-find input", component)
    page.keyboard.press("Enter")
    settle(page)
    page.get_by_role("button", name=button).click()
    for name, value in fields.items():
        page.fill(f"#details [name={name}]", value)
    seconds = page.evaluate(_TIMED_CLICK)
    settle(page)
    return seconds


def measure(browser, feeders, features, repeats):
    with tempfile.TemporaryDirectory() as scratch:
        study = gw.read_study(write_utility(Path(scratch, "study"), feeders, 60, features=features))
        alone = fastest(lambda: gw.assess(study), 2)[0]
        with running(study, Path(scratch)) as client:
            page, start = browser.new_page(), time.perf_counter()
            page.set_default_timeout(60_000)
            page.goto(str(client.base_url))
            page.get_by_text("Where customers lose most").wait_for()
            what = ", ".join(features) or "plain"
            print(f"{len(study.failure_rate):,} components, {what}: assess {alone:.2f} s", end="")
            print(f", the page opens in {time.perf_counter() - start:.1f} s")
            for component, button, fields in _CHANGES:
                times = [time_change(page, component.format(feeder), button, fields) for feeder in range(repeats)]
                first, whole = map(statistics.median, zip(*times, strict=True))
                print(f"  {button}: shown in {first:.2f} s; in full {whole:.2f} s, {whole / alone:.1f} times assess")
            page.close()


if __name__ == "__main__":
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        measure(chromium, 25, (), 3)
        measure(chromium, 25, UNRATED, 3)
        measure(chromium, 250, (), 1)
        if "--unrated" not in sys.argv:
            measure(chromium, 25, FEATURES, 1)
