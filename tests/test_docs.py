"""Every example in the docs runs, and prints what the page shows.

A page runs from top to bottom in an empty folder. A `csv` block with a title is written to that path, a `pycon` block
is a doctest, and each `$ gridworth` line of a `console` block must print the lines under it.
"""

import doctest
import json
import re
import shlex
from pathlib import Path

import pytest

import gridworth as gw
from gridworth.cli import make_app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(csv|toml|pycon|console)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text_of(page))], ids=lambda page: page.stem)
def test_examples(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, body in BLOCK.findall(text_of(page)):
        if language in ("csv", "toml") and title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(body, encoding="utf-8")
        elif language == "pycon":
            test, report = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), 0), []
            outcome = doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
            assert not outcome.failed, "".join(report)
            names = test.globs
        elif language == "console":
            for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
                program, *arguments = shlex.split(line)
                assert program == "gridworth"
                finished = command(*arguments)
                printed = finished.out if finished.status == 0 else finished.err + finished.out
                assert finished.status == 0 or "error" in shown, f"{line}\n{printed}"
                assert doctest.OutputChecker().check_output(shown, printed, FLAGS), f"{line}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)(?:#[^)]*)?\)", text_of(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_command_and_name_is_documented():
    commands, names = (text_of(ROOT / "docs" / page) for page in ("commands.md", "python.md"))
    registered = [command.name or command.callback.__name__ for command in make_app().registered_commands]
    assert sorted(re.findall(r"^\| \[`(\w+)`\]", commands, re.MULTILINE)) == sorted(registered)
    assert [name for name in gw.__all__ if f"`{name}" not in names or not getattr(gw, name).__doc__] == []


def test_the_validation_page_shows_what_is_computed():
    rows = re.findall(
        r"^\| `([\w-]+)` \| (.*) \| .* \| (.*) \|$", text_of(ROOT / "docs" / "validation.md"), re.MULTILINE
    )
    assert rows
    for case, keys, shown in rows:
        folder = ROOT / "tests" / "cases" / case
        system = gw.assess(gw.read_study(folder), json.loads(text_of(folder / "expected.json"))["order"]).system
        figures = [float(figure.replace(",", "")) for figure in shown.split(";")]
        assert [system[key] for key in re.findall(r"\w+", keys)] == pytest.approx(figures, rel=1e-4)
