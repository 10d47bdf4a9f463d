"""Problems 2.1 to 2.7 of Bertling and Wallnerström's exercises. A comment gives the print where that is wrong."""

import numpy as np
import pytest

from gridworth.toolbox.markov import Chain, deterioration
from tests.toolbox.chains import by_id, chain


def test_2_1_rate_matrix_and_steady_state():
    three = chain([(1, 2, 4), (1, 3, 2), (2, 1, 1), (2, 3, 2), (3, 2, 1)])
    assert three.matrix().to_numpy().tolist() == [[-6, 4, 2], [1, -3, 2], [0, 1, -1]]
    assert three.steady_state().states["probability"].tolist() == pytest.approx([1 / 21, 6 / 21, 14 / 21])


@pytest.mark.parametrize(("la", "ma", "lb", "mb"), [(0.1, 3, 0.4, 7), (1e-12, 1e4, 3e-9, 1e-2)])
def test_2_2_two_independent_components(la, ma, lb, mb):
    failures = [(1, 2, la), (1, 3, lb), (2, 4, lb), (3, 4, la)]
    pair = chain([*failures, (2, 1, ma), (3, 1, mb), (4, 2, mb), (4, 3, ma)])
    expected = np.array([ma * mb, la * mb, lb * ma, la * lb]) / ((la + ma) * (lb + mb))
    assert pair.steady_state().states["probability"].tolist() == pytest.approx(expected, rel=1e-12, abs=0)
    assert pair.steady_state(group="1").group.probability == pytest.approx(expected[0])
    assert pair.steady_state(group=["1", "2", "3"]).group.probability == pytest.approx(1 - expected[3])


def test_2_3_series_pair_with_one_crew():
    pair = chain([(1, 2, 2 / 500), (2, 1, 1 / 10), (2, 3, 1 / 500), (3, 2, 1 / 10)])
    steady = pair.steady_state(group=["2", "3"])
    assert steady.states["probability"].round(3).tolist() == [0.961, 0.038, 0.001]
    assert steady.group.mean_time_between == pytest.approx(260.2)
    both_broken = by_id(pair.absorption(start="2", until="1").states, "mean_time")["3"]
    assert both_broken == pytest.approx(0.20)  # printed: 0.26
    repaired_first = by_id(pair.absorption(start="2", until=["1", "3"]).states, "probability")["1"]
    assert round(repaired_first, 2) == 0.98


def test_2_4_generator_in_continuous_time_and_in_steps():
    rows = [(1, 2, 0.9 / 200), (1, 3, 0.1 / 200), (2, 1, 0.9 / 5), (2, 3, 0.1 / 5), (3, 1, 1 / 30)]
    continuous, daily = chain(rows), chain(rows, discrete=True)
    steps = np.array([[199 / 200, 0.9 / 200, 0.1 / 200], [0.9 / 5, 4 / 5, 0.1 / 5], [1 / 30, 0, 29 / 30]])
    assert daily.matrix().to_numpy() == pytest.approx(steps)
    assert continuous.matrix().to_numpy() == pytest.approx(steps - np.eye(3))
    for each in (continuous, daily):
        assert (100 * each.steady_state().states["probability"]).round(2).tolist() == [95.15, 2.14, 2.71]


def test_2_5_cable_that_wears():
    life, repair, work, inspect, x, y = 30, 48 / 8760, 8 / 8760, 0.5, 0.9, 0.6
    cable = deterioration(
        life_years=life,
        repair_hours=48,
        maintenance_hours=8,
        renewal_probabilities=[x, y],
        inspections_per_year=inspect,
    )
    step = 3 / life  # printed: 1 / (3 * life)
    expected = [
        [-step, step, 0, 0, 0, 0],
        [0, -step - inspect, step, 0, inspect, 0],
        [0, 0, -step - inspect, step, 0, inspect],
        [1 / repair, 0, 0, -1 / repair, 0, 0],
        [x / work, (1 - x) / work, 0, 0, -1 / work, 0],
        [y / work, 0, (1 - y) / work, 0, 0, -1 / work],
    ]
    built = Chain(cable.transitions)
    assert built.states == ("new", "worn 1", "worn 2", "failed", "maintenance 1", "maintenance 2")
    assert built.matrix().to_numpy() == pytest.approx(np.array(expected))


def test_2_6_one_component_in_series_with_two_in_parallel():
    la, ma, lb, mb = 1 / 100, 1 / 5, 1 / 50, 1 / 10
    failures = [(1, 2, 2 * lb), (1, 3, la), (2, 4, lb), (2, 5, la)]
    steady = chain([*failures, (2, 1, mb), (3, 1, ma), (4, 2, mb), (5, 2, ma)]).steady_state(group=["1", "2"])
    assert steady.states["probability"].round(3).tolist() == [0.645, 0.258, 0.032, 0.052, 0.013]  # printed: 0.32
    assert round(steady.group.probability, 3) == 0.903
    assert by_id(steady.states, "mean_duration")["1"] == pytest.approx(20)


def test_2_7_bicycle():
    half_yearly = [
        ("new", "good", 0.95, 0),
        ("good", "worse", 0.2, 0),
        ("good", "broken", 0.05, 0),
        ("worse", "broken", 0.1, 0),
        ("worse", "good", 0.4, 500),
        ("broken", "good", 0.6, 1000),
        ("good", "new", 0.05, 8000 - 3000),
        ("worse", "new", 0.1, 8000 - 1000),
        ("broken", "new", 0.2, 8000),
    ]
    bicycle = chain([(origin, target, 2 * rate, cost) for origin, target, rate, cost in half_yearly])
    steady = bicycle.steady_state(group=["new", "good", "worse"])
    assert (100 * steady.states["probability"]).tolist() == pytest.approx([7.09, 64.64, 21.54, 6.73], abs=0.006)
    assert round(100 * steady.group.probability, 2) == 93.27
    assert 1 / by_id(steady.states, "frequency")["new"] == pytest.approx(7.425, abs=0.002)
    assert round(steady.cost_rate, 1) == 1007.2  # printed: 1,006.7, from rounded times

    frequency = steady.transitions["frequency"].to_numpy()[4:]
    assert (1 / frequency).round(1).tolist() == [5.8, 12.4, 15.5, 23.2, 37.1]
    maintenance, repair = steady.transitions["cost_rate"][4:6]
    buying, selling = 8000 * frequency[2:], frequency[2:4] * [3000, 1000]
    spent = maintenance + repair + buying.sum()
    # The book divides by times of three digits, which costs its amounts up to 0.3 %.
    amounts = [maintenance, repair, *buying, *selling, spent, selling.sum()]
    assert amounts == pytest.approx([86.2, 80.6, 516.1, 344.8, 215.6, 193.5, 43.1, 1243.3, 236.6], rel=0.003)
    assert [round(100 * part / spent, 1) for part in (buying.sum(), maintenance, repair)] == [86.6, 6.9, 6.5]
    assert round(100 * selling.sum() / spent) == 19
