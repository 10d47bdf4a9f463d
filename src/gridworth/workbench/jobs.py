"""Plans and reports take long, so each is made by a process. Unlike a thread in a solver, that stops at once."""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import gridworth as gw
from gridworth.workbench.asking import Fields, number, optional_number, text
from gridworth.workbench.session import Session, Version
from gridworth.workbench.views import finite
from gridworth.workbench.worker import ANSWER, KINDS, PROGRESS, QUESTION, Answer

_BASES = ("today", "more", "less", "total", "pays")


class Job:
    def __init__(self, version: Version, question: dict[str, Any], within: Path) -> None:
        study = version.with_changes_told if question["kind"] == "report" else version.usable
        pickled = pickle.dumps((study, question))
        self.version, self.question, self.folder = version, question, Path(tempfile.mkdtemp(dir=within))
        self.status, self.share, self.answer, self._began = "running", 0.0, Answer({}), time.monotonic()
        (self.folder / QUESTION).write_bytes(pickled)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "gridworth.workbench.worker", str(self.folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is for the server, which ends the job
        )
        self._follower = threading.Thread(target=self._follow, daemon=True)
        self._follower.start()

    def _follow(self) -> None:
        with self._process as process:
            for line in process.stdout or ():
                if line.startswith(PROGRESS.encode()):
                    self.share = max(self.share, float(line.split()[1]))
            process.wait()
        if self.status == "stopped":
            return
        if process.returncode:
            self.answer = Answer({"failure": "The calculation broke off. The terminal shows why."})
        else:
            self.answer = Answer(*pickle.loads((self.folder / ANSWER).read_bytes()))
        self.status = "failed" if "failure" in self.answer.shown else "done"

    def stop(self) -> None:
        if self.status == "running":
            self.status = "stopped"
            self._process.kill()
            self._follower.join()

    def view(self) -> dict[str, Any]:
        about = {"status": self.status, "share": self.share, "seconds": time.monotonic() - self._began}
        # The list of work may be long, and this goes with the answer to every change.
        answer = {"answer": finite({name: part for name, part in self.answer.shown.items() if name != "work"})}
        return about | answer | {"version": self.version.number, "question": self.question, "id": self.folder.name}


class Jobs:
    """The last `plan` and the last `report`. A new one takes the place of the old."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.last: dict[str, Job] = {}

    def start(self, session: Session, fields: Fields) -> None:
        question = _question(fields)
        slot = "report" if question["kind"] == "report" else "plan"
        job = Job(session.current, question, self._folder)
        old, self.last[slot] = self.last.get(slot), job
        if old:
            old.stop()
            shutil.rmtree(old.folder, ignore_errors=True)

    def finished(self, slot: str, session: Session) -> Job:
        job = self.last.get(slot)
        if not job or job.status != "done" or job.version is not session.current:
            raise gw.GridworthError(f"There is no {slot} for the study as it is now. Ask for one first.")
        return job

    def apply_plan(self, session: Session, fields: Fields) -> None:
        job = self.finished("plan", session)
        shown, study = job.answer
        assert study is not None
        touched = [row["component"] for row in shown["work"] if row["component"]]
        touched += [move[side] for move in shown.get("open_points", ()) for side in ("close", "open")]
        touched += study.column("components", "id")[len(job.version.usable.failure_rate) :].tolist()
        label = f"Carry out the {job.question['kind'].removesuffix('s')} plan"
        session.change(label, study, tuple(touched), shown["cost"], shown["yearly_cost"])

    def view(self) -> dict[str, Any]:
        return {slot: job.view() for slot, job in list(self.last.items())}

    def work(self, session: Session, fields: Fields) -> dict[str, Any]:
        job = self.last.get("plan")
        return {"id": job and job.folder.name, "work": finite(job.answer.shown.get("work", [])) if job else []}

    def clear(self) -> None:
        while self.last:
            job = self.last.popitem()[1]
            job.stop()
            shutil.rmtree(job.folder, ignore_errors=True)


def _question(fields: Fields) -> dict[str, Any]:
    kind, basis = text(fields, "kind"), text(fields, "basis") or "total"
    if kind not in KINDS or basis not in _BASES:
        raise gw.GridworthError(f"Ask for {', '.join(KINDS)}; with the budget's basis as {', '.join(_BASES)}.")
    has_amount = kind != "report" and basis != "pays" and (kind, basis) != ("maintenance", "today")
    seconds = optional_number(fields, "time_limit")
    return {
        "kind": kind,
        "basis": basis,
        "amount": number(fields, "budget") if has_amount else None,
        "caps": bool(fields.get("caps")),
        "open_points": bool(fields.get("open_points")),
        "time_limit": 120.0 if seconds is None else seconds,
    }
