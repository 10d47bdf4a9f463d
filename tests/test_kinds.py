"""A new kind of component must be known wherever kinds are listed."""

import re
from pathlib import Path

import pandas as pd
import pytest

import gridworth as gw
from gridworth.study.schema import KINDS, SWITCHES

SOURCE = Path(gw.__file__).parent
NAMED = set(KINDS) - {"other"}
OPERATED = sorted(set(SWITCHES) - {"fuse"})

# A file, the pattern of its list, and the kinds that must be in it.
LISTS = [
    ("study/schema/vocabulary.py", r"_KINDS = \{.*?\}", NAMED),
    ("toolbox/rcm/study_modes.py", r"_KINDS = .*?\}", KINDS),
    ("report/assets/diagram-symbols.js", r"SYMBOL_NAMES = \{.*?\}", KINDS),
    ("report/assets/diagram-scene.js", r"PRECEDENCE = \[.*?\]", KINDS),
    ("report/assets/diagram-painting.js", r"SWITCHES = \[.*?\]", SWITCHES),
    ("workbench/supply.py", r"SWITCHES = \(.*?\)", SWITCHES),
    ("workbench/assets/forms.js", r"SWITCHES = \[.*?\]", SWITCHES),
]


@pytest.mark.parametrize(("file", "pattern", "kinds"), LISTS, ids=[file for file, *_ in LISTS])
def test_every_list_of_kinds_is_whole(file, pattern, kinds):
    (listed,) = re.findall(pattern, (SOURCE / file).read_text(encoding="utf-8"), re.DOTALL)
    assert set(kinds) - set(re.findall(r'"(\w+)"', listed)) == set()


@pytest.mark.parametrize("kind", OPERATED)
def test_every_switch_but_a_fuse_can_get_remote_control_and_become_the_open_point(kind):
    """The lists are in importance/switches.py and planning/investments/open_points.py."""
    rows = [
        ("CB1", "breaker", "grid", "a", 0, "no"),
        ("poor", "line", "a", "b", 1, "no"),
        ("S", kind, "b", "town", 0, "no"),
        ("CB2", "breaker", "grid", "c", 0, "no"),
        ("good", "line", "c", "d", 0.01, "no"),
        ("tie", kind, "d", "town", 0, "yes"),
    ]
    components = pd.DataFrame(rows, columns=["id", "kind", "from", "to", "failure_rate", "normally_open"])
    study = gw.Study(
        components=components.assign(repair_hours=4),
        loads=pd.DataFrame({"id": ["town"], "node": "town", "customers": 1, "average_kw": 10, "cost_per_kwh": 1}),
        sources=pd.DataFrame({"id": ["grid"], "node": "grid"}),
    )
    assert {"S", "tie"} <= set(gw.rank_switches(study).switches["id"])
    assert gw.invest(study, open_points=True).open_points[["close", "open"]].to_numpy().tolist() == [["tie", "S"]]
