"""The report of a large network beside assessing it. Run: python -m benchmarks.report"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import gridworth as gw
from benchmarks.networks import paired_feeders
from benchmarks.policy import LEVELS
from benchmarks.timing import fastest, whole_command

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        study, out = Path(scratch) / "study", Path(scratch) / "out"
        gw.run(gw.read_study("example:rbts-bus2"), out)
        gw.write_study(gw.Study(**paired_feeders(100_000), levels=LEVELS), study)
        seconds, memory, _ = whole_command("run", study, "-o", out)
        print(f"100,000 components: {seconds:.0f} s, {seconds / whole_command('assess', study)[0]:.0f} times assess")
        print(f"  {memory:.1f} GB; the page has {(out / 'report.html').stat().st_size / 1e6:.1f} MB")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        opening = fastest(lambda: page.goto((out / "report.html").as_uri()), 1)[0]
        choosing = fastest(lambda: page.select_option("#plan", index=1), 1)[0]
        print(f"  it opens in {opening:.1f} s, and shows another plan in {choosing:.1f} s")
