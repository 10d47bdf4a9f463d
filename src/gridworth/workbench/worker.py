"""One long job, in a process of its own: `python -m gridworth.workbench.worker FOLDER`.

It reads the study and the question from the folder, prints its progress, and leaves its answer there.
"""

import os
import pickle
import re
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import gridworth as gw

QUESTION, ANSWER, PROGRESS = "question.pickle", "answer.pickle", "progress "
_FIGURES = ("maintenance_cost", "interruption_cost", "total_cost", "saifi", "saidi")
_FIELDS = {
    "(--scale|scale of) 1": "Choose 'Whatever pays for itself' to leave out what does not.",
    "--target-saifi today": "Tick 'SAIFI and SAIDI may not rise' to prevent that.",
}


class Answer(NamedTuple):
    """`shown` goes to the page. A plan also has the `study` with it carried out."""

    shown: dict[str, Any]
    study: gw.Study | None = None


def investments(study: gw.Study, question: dict[str, Any], folder: Path) -> Answer:
    asked: dict[str, Any] = {"scale": 1} if question["basis"] == "pays" else {"budget": question["amount"]}
    asked |= {name: question[name] for name in ("open_points", "time_limit")}
    result = gw.invest(study, progress=_tell_progress, **asked)
    told = result.to_dict()
    plan = told["plans"][0]
    shown = _plan(told, plan["investments"]) | {"open_points": told["open_points"]}
    yearly = plan["maintenance_cost"] - told["today"]["maintenance_cost"]
    yearly += sum(row["cost_per_year"] for row in plan["investments"])
    return Answer(shown | {"cost": plan["investment_cost"], "yearly_cost": yearly}, result.to_study())


def maintenance(study: gw.Study, question: dict[str, Any], folder: Path) -> Answer:
    basis, budget = question["basis"], question["amount"]
    if basis in ("more", "less"):
        today = gw.optimize(study, scale=1, time_limit=0).today["maintenance_cost"]
        budget = today + (budget if basis == "more" else -budget)
    asked: dict[str, Any] = {"scale": 1} if basis == "pays" else {"budget": "today" if basis == "today" else budget}
    if question["caps"] and study.column("loads", "customers").any():
        asked |= {"target_saifi": "today", "target_saidi": "today"}
    result = gw.optimize(study, time_limit=question["time_limit"], progress=_tell_progress, **asked)
    told = result.to_dict()
    shown = _plan(told, result.work_list().to_dict("records"))
    shown["whole_spending"] = result.whole_spending
    yearly = shown["plan"]["maintenance_cost"] - shown["today"]["maintenance_cost"]
    return Answer(shown | {"cost": 0.0, "yearly_cost": yearly}, result.to_study())


def _plan(told: dict[str, Any], work: list[dict[str, Any]]) -> dict[str, Any]:
    today, plan = ({name: figures[name] for name in _FIGURES} for figures in (told["today"], told["plans"][0]))
    work = [{name: value for name, value in row.items() if name != "loads_gaining"} for row in work]
    notes = [_for_the_page(note) for note in told["notes"]]
    return {"today": today, "plan": plan, "gap": told["plans"][0]["gap"], "work": work, "notes": notes}


def _for_the_page(note: str) -> str:
    """A sentence that names an option of the command names the page's field instead, where it has one."""
    for option, sentence in _FIELDS.items():
        note = re.sub(rf"(?<=\. )[^.]*{option}[^.]*\.", sentence, note)
    return note


def report(study: gw.Study, question: dict[str, Any], folder: Path) -> Answer:
    return Answer({"notes": gw.run(study, folder, progress=_tell_progress).notes})


KINDS: dict[str, Callable[[gw.Study, dict[str, Any], Path], Answer]] = {
    kind.__name__: kind for kind in (investments, maintenance, report)
}


def _tell_progress(share: float) -> None:
    print(f"\n{PROGRESS}{share}", flush=True)


def _end_with_the_server() -> None:
    """The server holds standard input open for as long as it lives."""
    os.read(0, 1)
    os._exit(1)


def main(folder: Path) -> None:
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    study, question = pickle.loads((folder / QUESTION).read_bytes())
    try:
        answer = KINDS[question["kind"]](study, question, folder)
    except gw.GridworthError as error:
        answer = Answer({"failure": str(error)})
    except MemoryError:
        answer = Answer({"failure": "There is not enough memory for this."})
    (folder / ANSWER).write_bytes(pickle.dumps(tuple(answer)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
