import math

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm
from scipy.stats import poisson

from gridworth import GridworthError, InputError
from gridworth.toolbox.markov import Chain, deterioration, elimination
from tests.toolbox.chains import by_id, chain, exact_steady_state, exact_time_to_last_state, stiff_rows, table

UP_DOWN = [("up", "down", 2.0, 100), ("down", "up", 8.0, 10)]
FORK = [("a", "left", 1.0), ("a", "right", 3.0)]


def relatively(expected, tolerance=1e-11):
    return pytest.approx(expected, rel=tolerance, abs=0)


def in_number_order(frame):
    return frame["probability"].to_numpy()[np.argsort(frame["id"].astype(int))]


def test_frequency_duration_and_cost_rate():
    steady = chain(UP_DOWN, state_costs={"down": 50}).steady_state()
    assert steady.states.drop(columns="id").to_numpy() == pytest.approx(np.array([[0.8, 1.6, 0.5], [0.2, 1.6, 0.125]]))
    assert steady.cost_rate == pytest.approx(1.6 * 110 + 0.2 * 50)
    assert steady.notes == ()


def test_rows_between_the_same_states_add_and_keep_their_own_costs():
    steady = chain([("up", "down", 0.5, 40), ("up", "down", 1.5, 0), ("down", "up", 8, 0)]).steady_state()
    assert by_id(steady.states, "probability") == pytest.approx({"up": 0.8, "down": 0.2})
    assert steady.cost_rate == pytest.approx(0.8 * 0.5 * 40)


def test_a_row_from_a_state_to_itself_costs_but_does_not_end_the_stay():
    steady = chain([*UP_DOWN, ("up", "up", 5, 7)]).steady_state()
    assert by_id(steady.states, "mean_duration")["up"] == 0.5
    assert steady.cost_rate == pytest.approx(1.6 * 110 + 0.8 * 5 * 7)


@pytest.mark.parametrize("seed", range(20))
def test_stiff_chains_match_exact_fractions(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 12))
    rows = stiff_rows(random, size)
    assert in_number_order(chain(rows).steady_state().states) == relatively(exact_steady_state(rows, size))
    assert chain(rows).absorption(start=0, until=size - 1).mean_time == relatively(exact_time_to_last_state(rows, size))


@pytest.mark.parametrize("ratio", [0.999, 0.5, 2.0, 1e-6])
def test_a_long_queue_keeps_the_digits_of_its_rarest_states(ratio):
    size = 20_000
    rows = [row for state in range(size - 1) for row in ((state, state + 1, ratio), (state + 1, state, 1.0))]
    logarithm = np.arange(size) * math.log(ratio)
    expected = np.exp(logarithm - logarithm.max())
    found = in_number_order(chain(rows).steady_state().states)
    np.testing.assert_allclose(found, expected / expected.sum(), rtol=1e-9, atol=1e-200)


@pytest.mark.parametrize("room_to_eliminate", [True, False])
def test_independent_components_multiply(room_to_eliminate, monkeypatch):
    if not room_to_eliminate:
        monkeypatch.setattr(elimination, "_MOST_DENSE", 300)
        monkeypatch.setattr(elimination, "_MOST_TRANSITIONS", 1000)
    failure, repair = np.geomspace(1e-7, 1e-1, 9), np.geomspace(1e-3, 1e3, 9)
    down = (np.arange(2**9)[:, None] >> np.arange(9)) & 1
    rows = [(s, s ^ 1 << k, repair[k] if down[s, k] else failure[k]) for s in range(2**9) for k in range(9)]
    expected = (np.where(down, failure, repair) / (failure + repair)).prod(axis=1)
    assert in_number_order(chain(rows).steady_state().states) == relatively(expected, 1e-8)


def test_a_chain_with_two_ends_says_why_it_has_no_steady_state():
    with pytest.raises(GridworthError, match=r"no single steady state.*2 separate sets.*'left'.*'right'"):
        chain(FORK).steady_state()


def test_a_start_settles_which_end_is_reached():
    steady = chain([*FORK, ("right", "far", 1), ("far", "right", 2)]).steady_state(start="a")
    assert by_id(steady.states, "probability") == pytest.approx({"a": 0, "left": 0.25, "right": 0.5, "far": 0.25})


def test_an_absorbing_state_is_pointed_out():
    steady = chain([("up", "down", 2)]).steady_state()
    assert steady.to_dict()["states"][1] == {"id": "down", "probability": 1, "frequency": 0, "mean_duration": None}
    assert "No transition leaves 'down'" in " ".join(steady.notes)


def test_time_and_cost_until_a_redundant_pair_fails():
    failure, repair = 1e-6, 1e3
    pair = chain([("2", "1", 2 * failure, 1), ("1", "2", repair, 0), ("1", "0", failure, 0)])
    result = pair.absorption(start="2")
    assert result.mean_time == relatively((3 * failure + repair) / (2 * failure**2))
    assert result.mean_cost == relatively((failure + repair) / failure)


def test_an_end_that_may_never_be_reached_has_no_mean_time():
    result = chain(FORK).absorption(start="a", until="left")
    assert (result.mean_time, result.probability) == (math.inf, 0.25)
    assert "'right'" in result.notes[0]


@pytest.mark.parametrize(("failure", "repair"), [(2, 8), (1e-12, 1e6)])
def test_transient_of_two_states(failure, repair):
    times = np.array([0, 1e-9, 0.01, 1, 1e9])
    states = chain([("up", "down", failure), ("down", "up", repair)]).transient(times, start="up").states
    expected = -np.expm1(-(failure + repair) * times) * failure / (failure + repair)
    assert states["probability"][states["id"] == "down"].to_numpy() == relatively(expected)


@pytest.mark.parametrize("seed", range(5))
def test_transients_match_the_matrix_exponential_and_the_matrix_power(seed):
    rates = np.random.default_rng(seed).uniform(0, 0.2, (5, 5)) * (1 - np.eye(5))
    rows = [(origin, target, rates[origin, target]) for origin in range(5) for target in range(5) if origin != target]
    generator, start = rates - np.diag(rates.sum(axis=1)), {"0": 0.25, "1": 0.75}
    first = np.array([0.25, 0.75, 0, 0, 0])
    assert in_number_order(chain(rows).transient(2.5, start=start).states) == pytest.approx(
        first @ expm(2.5 * generator)
    )
    stepped = chain(rows, discrete=True).transient(5, start=start).states
    assert in_number_order(stepped) == pytest.approx(first @ np.linalg.matrix_power(np.eye(5) + generator, 5))


def test_transient_of_a_large_counter_is_poisson():
    found = chain([(state, state + 1, 4.0) for state in range(5000)]).transient(50, start="0").states
    assert in_number_order(found)[:500] == relatively(poisson.pmf(np.arange(500), 200), 1e-9)


def test_a_periodic_discrete_chain():
    flip = chain([("a", "b", 1), ("b", "a", 1)], discrete=True)
    assert flip.steady_state().states["probability"].tolist() == [0.5, 0.5]
    assert flip.transient(10**9 + 1, start="a").states["probability"].tolist() == [0, 1]


CABLE = {"life_years": 30, "repair_hours": 1e-6, "maintenance_hours": 1e-6, "renewal_probabilities": [0.9, 0.6]}


def test_deterioration_against_its_closed_form():
    result = deterioration(**CABLE, inspections_per_year=0.5, inspection_cost=200, maintenance_cost=1000)
    step, first, second = 0.1, 0.5 * 0.9, 0.5 * 0.6
    times = np.array([1 / step, 1 / (step + first), step / (step + first) / (step + second)])  # from new to new
    assert result.failure_rate == pytest.approx(times[2] * step / times.sum())
    assert result.rate_factor == pytest.approx(30 * result.failure_rate)
    assert result.cost_per_year == pytest.approx(0.5 * 200 + 0.5 * 1000 * times[1:].sum() / times.sum())


def test_todays_inspections_change_nothing():
    result = deterioration(**CABLE, inspections_per_year=2, inspections_today=2, inspection_cost=200)
    assert (result.rate_factor, result.cost_per_year) == (1, 0)


def test_all_bad_cells_are_named():
    with pytest.raises(InputError) as refusal:
        chain([("a", "b", -1, 0), ("b", "", 1, 0), ("b", "a", "fast", "x")])
    places = [(problem.table, problem.row, problem.column) for problem in refusal.value.problems]
    assert places == [("transitions", *place) for place in [(2, "rate"), (3, "to"), (4, "rate"), (4, "cost")]]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: chain([("a", "b", 0.7), ("a", "c", 0.7)], discrete=True), "row 2.*add up to 1.4"),
        (lambda: chain([("a", "b", 0.2), ("a", "a", 0.7)], discrete=True), "add up to 0.9"),
        (lambda: Chain(table(UP_DOWN, "probability")), "--discrete"),
        (lambda: Chain(pd.DataFrame(columns=["from", "to", "rate"])), "no rows"),
        (lambda: chain([("a", "b", 1e308), ("a", "b", 1e308)]), "row 2, column rate"),
        (lambda: chain(UP_DOWN, state_costs={"dwon": 1}), "Did you mean 'down'"),
        (lambda: chain(UP_DOWN).steady_state(group="Down"), "Did you mean 'down'"),
        (lambda: chain(UP_DOWN).transient(-1, start="up"), "at least 0"),
        (lambda: chain(UP_DOWN).transient(math.nan, start="up"), "finite"),
        (lambda: chain(UP_DOWN).transient(1, start={"up": 0.5}), "add up to 1"),
        (lambda: chain([("a", "b", 1)], discrete=True).transient(0.5, start="a"), "whole"),
        (lambda: chain(UP_DOWN).absorption(start="up"), "no absorbing state"),
        (lambda: deterioration(**CABLE | {"life_years": 0}, inspections_per_year=1), "life_years"),
        (lambda: deterioration(**CABLE | {"renewal_probabilities": [90]}, inspections_per_year=1), "at most 1"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(GridworthError, match=message):
        attempt()


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "chain.csv"
    path.write_text("from,to,rate,cost\n007,7,2,100\n7,007,8,\n")
    return path


def test_command_json(command, file):
    result = command("markov", file, "--json").json
    assert result["cost_rate"] == pytest.approx(160)
    assert result["states"] == [
        pytest.approx({"id": "007", "probability": 0.8, "frequency": 1.6, "mean_duration": 0.5}),
        pytest.approx({"id": "7", "probability": 0.2, "frequency": 1.6, "mean_duration": 0.125}),
    ]


def test_command_with_every_question(command, file):
    arguments = ("markov", file, "--start", "007", "--until", "7", "--time", "0.1", "--group", "7")
    result = command(*arguments, "--json").json
    assert result["absorption"]["mean_time"] == pytest.approx(0.5)
    assert result["transient"]["states"][1]["probability"] == pytest.approx(0.2 * (1 - math.exp(-1)))
    assert result["group"]["mean_time_between"] == pytest.approx(1 / 1.6)
    assert "0.12642" in command(*arguments).out


def test_command_needs_a_start_for_a_time(command, file):
    finished = command("markov", file, "--time", "1")
    assert finished.status == 2
    assert "--start" in finished.err


def test_a_state_spelt_in_two_ways_gets_a_note():
    assert "'up', 'Up' count as different states" in chain([*UP_DOWN, ("Up", "down", 1, 0)]).steady_state().notes[0]


def test_the_chance_of_each_end_with_rates_typed_as_fractions(command, tmp_path):
    """From new, 2/3 go on to worn; from there 1/4 are mended. So p = 1/3 + (2/3)(1/4)p for the early end."""
    rows = "from,to,rate\nnew,worn,1/150\nnew,broken,1/300\nworn,new,1/30\nworn,scrapped,1/10\n"
    (tmp_path / "chain.csv").write_text(rows)
    ends = command("markov", tmp_path / "chain.csv", "--start", "new", "--json").json["absorption"]["ends"]
    assert {end["id"]: end["probability"] for end in ends} == pytest.approx({"broken": 0.4, "scrapped": 0.6})
    assert "Chance of ending in each" in command("markov", tmp_path / "chain.csv", "--start", "new").out
