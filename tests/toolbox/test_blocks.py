"""Block diagrams, with problems 1.2, 1.3, 1.5, 1.7 and 1.8 of Bertling and Wallnerström's exercises."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq

import gridworth as gw
from gridworth.toolbox import blocks
from gridworth.toolbox.blocks import k_out_of_n, parallel, series
from tests.networks import study_of
from tests.structure import slow

BIG_LINE = parallel(1, series(2, 3))
CHANCES = {"1": 0.999, "2": 0.998, "3": 0.997}


def test_1_2_paths_cuts_and_reliability():
    assert BIG_LINE.minimal_paths() == [("1",), ("2", "3")]
    assert BIG_LINE.minimal_cuts() == [("1", "2"), ("1", "3")]
    for block in (BIG_LINE, blocks.from_cuts([[1, 2], [1, 3]]), blocks.from_paths([[1], [2, 3], [1, 2]])):
        assert block.reliability(CHANCES) == pytest.approx(0.999995006, abs=1e-12)


def test_1_3_importance():
    table = BIG_LINE.importance(CHANCES)
    assert table["structural"].tolist() == [0.75, 0.25, 0.25]
    assert table["birnbaum"].tolist() == pytest.approx([0.004994, 0.000997, 0.000998])
    assert table["criticality"].tolist() == pytest.approx([1, 0.39928, 0.59952], abs=5e-6)
    assert table["fussell_vesely"].tolist() == pytest.approx([1, 0.40048, 0.60072], abs=5e-6)


def test_1_5_a_the_rare_event_sum():
    exact = series(1, 2, 3).unreliability(CHANCES)
    assert exact == pytest.approx(0.005989006, abs=1e-12)
    assert 0.006 / exact - 1 == pytest.approx(0.00184, abs=5e-6)


@pytest.mark.parametrize(
    ("deviation", "ratio", "printed"),
    [(0.001, 2, 1.46), (0.01, 2, 14.75), (0.0001, 2, 0.146), (0.001, 1, 2.19), (0.001, 20, 0.2088)],
)
def test_1_5_the_rates_at_which_the_overlap_formula_errs(deviation, ratio, printed):
    """The book's exact rate is that of failing, per unit of time in which the pair works."""

    def error(rate):
        rows = f"id,kind,from,to,failure_rate,repair_hours,active_share\nx,line,grid,load,{ratio * rate},2,0\n"
        approximate = gw.assess(study_of(rows + f"y,line,grid,load,{rate},2,0")).system.saifi
        pair, up = parallel("x", "y"), {"x": 4380 / (4380 + ratio * rate), "y": 4380 / (4380 + rate)}
        return 1 - pair.unreliability(up) * 8760 / pair.reliability(up) / approximate - deviation

    assert brentq(error, 0.01, 100, rtol=1e-6) == pytest.approx(printed, rel=2e-3)


def test_1_7_two_out_of_three_against_a_bigger_line():
    vote = k_out_of_n(2, 1, 2, 3)
    assert vote.minimal_paths() == vote.minimal_cuts() == [("1", "2"), ("1", "3"), ("2", "3")]
    assert (vote.reliability(0.99), BIG_LINE.reliability(0.99)) == pytest.approx((0.999702, 0.999801), abs=1e-12)
    assert (BIG_LINE.reliability(0.99) - vote.reliability(0.99)) * 8760 * 100_000 == pytest.approx(86_724)
    assert vote.survival(10, 0.02) == pytest.approx(3 * math.exp(-0.4) - 2 * math.exp(-0.6))
    assert (vote.mean_time_to_failure(0.02), BIG_LINE.mean_time_to_failure(0.02)) == pytest.approx(
        (125 / 3, 175 / 3), 1e-12
    )


def test_1_8_repairing_one_cable_or_waiting_for_both():
    both, first = parallel("a", "b").mean_time_to_failure(0.1), series("a", "b").mean_time_to_failure(0.1)

    def saving(risk):
        return 500_000 / both - 500_000 / 150 - (100_000 + 400_000 * risk) / first

    assert (both, first, 500_000 / both, saving(0.1)) == pytest.approx((15, 5, 33_333.33, 2000))
    assert (0.2 - brentq(saving, 0, 1)) / 0.01 == pytest.approx(7.5)


def test_lifetimes_in_closed_form():
    assert series("a", "b").barlow_proschan({"a": 1e-6, "b": 3e3}) == pytest.approx({"a": 1 / 3e9, "b": 1}, rel=1e-8)
    assert BIG_LINE.barlow_proschan(1, shapes=3) == pytest.approx({"1": 2 / 3, "2": 1 / 6, "3": 1 / 6})
    assert series(*"abcd").mean_time_to_failure(0.1, shapes=0.5) == pytest.approx(10 / 16)
    assert k_out_of_n(40, *range(100)).mean_time_to_failure(1) == pytest.approx(sum(1 / k for k in range(40, 101)))
    assert parallel("a", "b").mean_time_to_failure({"a": 0, "b": 1}) == math.inf


@pytest.mark.parametrize("seed", range(25))
def test_random_structures_against_their_truth_tables(seed):
    random = np.random.default_rng(seed)

    def grow(depth):
        if not depth:
            name = str(random.integers(7))
            return name, lambda out: name not in out
        parts, tests = zip(*(grow(random.integers(depth)) for _ in range(random.integers(2, 5))), strict=True)
        k = int(random.integers(1, len(parts) + 1))
        return k_out_of_n(k, *parts), lambda out: sum(test(out) for test in tests) >= k

    block, works = grow(3)
    names = block.components
    fails = dict(zip(names, random.uniform(0.05, 0.6, len(names)), strict=True))
    whole, expected = slow.classic(fails, works)
    chances = {name: 1 - chance for name, chance in fails.items()}
    assert block.unreliability(chances) == pytest.approx(whole)
    np.testing.assert_allclose(block.importance(chances)[slow.INDICES], expected.loc[names], 1e-9, 1e-14)
    assert set(map(frozenset, block.minimal_cuts())) == slow.minimal_sets(names, lambda out: not works(out))
    assert set(map(frozenset, block.minimal_paths())) == slow.minimal_sets(names, lambda up: works(set(names) - up))
    assert sum(block.barlow_proschan(fails).values()) == pytest.approx(1)


def test_the_supply_of_a_load():
    assert blocks.of_load(gw.read_study("example:two-transformers"), "LP2").minimal_cuts() == [("3",), ("1", "2")]


@pytest.fixture
def table(tmp_path):
    (tmp_path / "parts.csv").write_text('id,reliability\nA,0.9\n"B, north",0.8\nC,0.7')
    return tmp_path / "parts.csv"


@pytest.mark.parametrize(
    "options",
    [
        ["--structure", 'Series(A, k_out_of_n(1, "B, north", C))'],
        ["--path", 'A,"B, north"', "--path", "A, C"],
        ["--cut", "A", "--cut", 'C,"B, north"'],
    ],
)
def test_the_command(command, table, options):
    assert command("blocks", table, *options, "--json").json["reliability"] == pytest.approx(0.9 * 0.94)


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        ("series(A, C", "ends too early"),
        ("series(A,, C)", "from character 10"),
        ("serie(A, C)", "Did you mean 'series'"),
        ("k_out_of_n(3, A, C)", "from 1 to the number of parts"),
        ("series(A, D)", "blocks, column id: The structure has 'D'"),
    ],
)
def test_bad_structures(command, table, structure, message):
    finished = command("blocks", table, "--structure", structure)
    assert finished.status == 2
    assert message in finished.err


def test_any_text_gives_a_block_or_a_message():
    for tokens in product(["series(", "A", ",", ")", '"'], repeat=5):
        try:
            assert blocks.parse("".join(tokens)).components
        except gw.GridworthError as error:
            assert str(error)  # noqa: PT017


def test_the_structure_functions_of_exercise_1_7():
    vote, strong = blocks.k_out_of_n(2, 1, 2, 3), blocks.parallel(1, blocks.series(2, 3))
    assert vote.structure_function() == "x[1]*x[2] + x[1]*x[3] + x[2]*x[3] - 2*x[1]*x[2]*x[3]"
    assert strong.structure_function() == "x[1] + x[2]*x[3] - x[1]*x[2]*x[3]"


@pytest.mark.parametrize("form", ["multiplied out", "paths", "cuts"])
def test_the_structure_function_holds_in_every_state(form, monkeypatch):
    paths = [[0, 1], [2, 3], [0, 4, 3], [2, 4, 1]] if form != "paths" else [[0, 1], [2, 3, 4]]
    if form != "multiplied out":
        monkeypatch.setattr("gridworth.toolbox.blocks.expression.multiplied_out", lambda paths, names: None)
    text = blocks.from_paths(paths).structure_function()
    assert text.startswith({"multiplied out": "x", "paths": "1 - ", "cuts": "(1 - "}[form])
    for state in np.ndindex(2, 2, 2, 2, 2):
        assert eval(text, {"x": state}) == any(all(state[member] for member in path) for path in paths)


def test_a_structure_nested_thousands_deep_is_solved(command, tmp_path):
    (tmp_path / "parts.csv").write_text("id,reliability,failure_rate\nA,0.9,1/150\nB,0.8,1/150\n")
    structure = "series(A,parallel(B," * 2000 + "A" + "))" * 2000
    result = command("blocks", tmp_path / "parts.csv", "--structure", structure, "--json").json
    assert (result["reliability"], result["mean_time_to_failure"]) == pytest.approx((0.9, 150))
    assert result["structure_function"] == "x[A]"


def test_the_sets_of_a_ladder_thousands_deep_are_not_listed():
    ladder = row = "end"
    for rung in range(1500):
        ladder = blocks.series(f"s{rung}", blocks.parallel(f"p{rung}", ladder))
        row = blocks.series(f"s{rung}", row)
    assert ladder.reliability(0.9) == pytest.approx(0.81 / (1 - 0.09))
    with pytest.raises(gw.GridworthError, match="too deeply to list its 1,501 minimal cuts"):
        ladder.minimal_cuts()
    assert len(row.minimal_cuts()) == 1501
