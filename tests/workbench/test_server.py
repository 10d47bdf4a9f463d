"""The guards, the uploads and the command. Every request goes to a server that the test has started."""

import ast
import io
import json
import re
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import httpx
import pytest

import gridworth as gw
from gridworth import workbench
from gridworth.workbench import opening
from gridworth.workbench.serving import listen
from tests.workbench.studies import csv_files, two_feeders

PATHS = ("", "state", "view/network", "progress", "download/study.xlsx", "workbench/assets/main.js")


def test_everything_needs_the_secret(bench):
    root = str(bench.base_url.copy_with(path="/"))
    assert {bench.get(path).status_code for path in PATHS} == {200}
    for start in ("", "wrong/", "a-secre/", "a-secrets/", "å/"):
        answers = [bench.get(f"{root}{start}{path}") for path in PATHS] + [bench.post(f"{root}{start}do/undo")]
        assert {answer.status_code for answer in answers} == {403}
        assert not any("a-secret" in answer.text for answer in answers)


def test_host_and_origin_are_checked(bench):
    port = bench.base_url.port
    for host in ("other.example", f"other.example:{port}", f"127.0.0.1.other.example:{port}", "127.0.0.1:1"):
        assert bench.get("state", headers={"Host": host}).status_code == 403
    for origin in ("null", "http://other.example", "http://127.0.0.1:1", f"https://127.0.0.1:{port}"):
        assert bench.post("do/undo", headers={"Origin": origin}, json={}).status_code == 403
    assert bench.get("", headers={"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}).status_code == 200
    assert "default-src 'none'" in bench.get("").headers["Content-Security-Policy"]
    assert bench.get("workbench/assets/%2e%2e/guards.py").status_code == 404


def test_only_the_loopback_address_is_listened_on():
    with listen(0) as listener:
        address, port = listener.getsockname()
        assert address == "127.0.0.1"
        with pytest.raises(gw.GridworthError, match=f"Cannot listen on port {port}"):
            gw.serve(port=port, browser=False)


def test_uploads_have_a_limit(bench, monkeypatch):
    monkeypatch.setattr(opening, "MOST_MEGABYTES", 1)
    refused = bench.upload({"a.xlsx": bytes(600_000), "b.xlsx": bytes(400_001)})
    assert (refused.status_code, "limit for an upload is 1 MB" in refused.text) == (413, True)
    assert bench.post("upload", params={"files": '[["a.xlsx", 5]]'}, content=bytes(50)).status_code == 413
    for listed in ('[["a.xlsx", 500]]', '[["a.xlsx", -1]]', "[[1, 2]]", "{", "[]", "7"):
        assert bench.post("upload", params={"files": listed}, content=bytes(50)).status_code == 400
    assert bench.post("do/undo", content=b"[]").status_code == 400
    assert bench.state()["name"] == "two feeders"


def test_uploads_stay_in_their_folder_and_are_removed(bench, tmp_path):
    files = {f"../../../{name}": content for name, content in csv_files().items()}
    assert bench.upload(files | {"..\\..\\.toml.txt": b""}).json()["errors"] == 0
    assert [path.name for path in tmp_path.rglob("*")] == ["own"]


def test_opendss_scripts_are_never_run(bench, tmp_path):
    script = f"new circuit.c\nexport voltages {tmp_path / 'written.csv'}\n".encode()
    assert "command line only" in bench.upload({"Master.DSS": script}).text
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("Master.dss", script)
    for files in ({"feeder.zip": packed.getvalue()}, {"Master.json": script}, {"Master.dss.": script}):
        refused = bench.upload(files)
        assert (refused.status_code, str(tmp_path / "own") in refused.text) == (400, False)
    assert not (tmp_path / "written.csv").exists()


def test_a_network_file_is_imported(bench):
    def feature(kind, coordinates, **properties):
        geometry = {"type": "LineString" if kind == "line" else "Point", "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, "id": kind, **properties}}

    ends = [[10.0, 60.0], [10.01, 60.0]]
    features = [feature("source", ends[0]), feature("line", ends, failure_rate=0.5, repair_hours=4)]
    features.append(feature("load", ends[1], customers=1, average_kw=10))
    state = bench.upload({"town.geojson": json.dumps({"type": "FeatureCollection", "features": features}).encode()})
    assert state.json()["steps"][0]["system"]["saidi"] == pytest.approx(2)
    assert bench.get("view/network").json()["diagram"]["on_map"]


def test_the_study_is_downloaded_with_its_changes(bench, tmp_path):
    bench.do("change", change="bury", component="L3", type="buried")
    (tmp_path / "study.xlsx").write_bytes(bench.get("download/study.xlsx").content)
    zipfile.ZipFile(io.BytesIO(bench.get("download/study.zip").content)).extractall(tmp_path / "folder")
    for name in ("study.xlsx", "folder"):
        assert gw.read_study(tmp_path / name).failure_rate.tolist() == [0, 0.2, 0, 0.2, 0, 0.02, 0]


def test_a_zipped_study_opens_again_within_the_limit(bench, monkeypatch):
    bench.do("change", change="bury", component="L3", type="buried")
    state = bench.upload({"mine.zip": bench.get("download/study.zip").content}).json()
    assert (state["name"], len(state["steps"])) == ("mine", 1)
    assert state["steps"][0]["system"]["saifi"] == pytest.approx((0.4 + 0.4 + 0.02) / 3, rel=1e-3)
    monkeypatch.setattr(opening, "MOST_MEGABYTES", 1)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("study/components.csv", bytes(1_000_001))
    assert bench.upload({"large.zip": packed.getvalue()}).status_code == 413


def finished(bench, slot):
    while (job := bench.get("progress").json()[slot])["status"] == "running":
        time.sleep(0.2)
    return job


def test_maintenance_for_more_than_today(bench):
    """Trimming L1 or L2 saves 0.1 x 6 h x 1,000, and L3 only 0.1 x 5 h x 1,000."""
    bench.do("start", kind="maintenance", basis="more", budget="250", caps="on")
    answer = finished(bench, "plan")["answer"]
    work = bench.get("view/work").json()["work"]
    assert ({row["component"] for row in work}, answer["yearly_cost"]) == ({"L1", "L2"}, pytest.approx(200))
    bench.do("change", change="bury", component="L3", type="buried")
    assert "no plan for the study as it is now" in bench.do("apply_plan").text
    bench.do("undo")
    cost = bench.do("apply_plan").json()["steps"][-1]["system"]["interruption_cost"]
    assert cost == pytest.approx(3400 - 1200, rel=1e-3)


def test_the_report_is_of_the_study_as_it_is(bench):
    assert bench.get("download/report.html").status_code == 400
    bench.do("change", change="bury", component="L2", type="buried")
    bench.do("start", kind="report")
    assert finished(bench, "report")["status"] == "done"
    report = bench.get("download/report.html")
    assert ("two feeders" in report.text, report.headers["Content-Disposition"][:10]) == (True, "attachment")
    assert "Bury L2 (buried)." in report.text.split('id="tried">')[1].split("</p>")[0]
    assert zipfile.is_zipfile(io.BytesIO(bench.get("download/results.xlsx").content))
    bench.do("change", change="bury", component="L3", type="buried")
    assert bench.get("download/report.html").status_code == 400


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_the_command_prints_one_line_and_leaves_nothing_behind(tmp_path, monkeypatch):
    gw.write_study(two_feeders(), study := tmp_path / "study.xlsx")
    saved, scratch = study.read_bytes(), tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with subprocess.Popen(
        [sys.executable, "-m", "gridworth", "serve", study, "--port", "0", "--no-browser"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", process.stdout.readline())[0]
            assert httpx.get(f"{address}download/study.xlsx", timeout=60, trust_env=False).status_code == 200
        finally:
            process.send_signal(signal.SIGINT)
        assert (*process.communicate(timeout=20), process.returncode) == ("", "Interrupted.\n", 130)
    assert (list(scratch.iterdir()), study.read_bytes()) == ([], saved)


def test_the_server_calls_only_the_public_interface():
    for file in Path(workbench.__file__).parent.glob("*.py"):
        tree = ast.parse(file.read_text(encoding="utf-8"))
        tree.body = [node for node in tree.body if "TYPE_CHECKING" not in ast.dump(getattr(node, "test", ast.Pass()))]
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                assert not re.match(r"gridworth(?!\.workbench)", node.module), file
            elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "gw":
                assert node.attr in gw._MODULE_OF, file
