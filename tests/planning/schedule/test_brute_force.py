"""Every kind of question on random layouts, against trying every plan."""

import numpy as np
import pytest

import gridworth as gw
from tests.planning.schedule.checker import Rules
from tests.planning.schedule.evaluators import ByCutSets
from tests.planning.schedule.studies import network, random_study, table


def is_below(bound, optimum):
    return bound is None or not bound > optimum + 1e-9 * abs(optimum) + 1e-7


@pytest.mark.parametrize("seed", range(20))
def test_every_question_equals_brute_force(seed):
    compare(seed, *random_study(seed))


@pytest.mark.parametrize("seed", range(8))
def test_work_of_several_months_and_actions_done_once(seed):
    random = np.random.default_rng(seed)
    layout, lines, months, most = [("pair", 2, 4, 2), ("triple", 3, 5, 1), ("ring", 4, 3, 1)][seed % 3]
    actions = table(
        "id applies_to rate_factor cost outage_hours once",
        *(
            (name, f"L{line + 1}", random.uniform(0.2, 0.6), random.uniform(100, 4000), hours, random.random() < 0.5)
            for line in range(lines)
            for name, hours in zip("ab"[:most], random.choice([8, 800, 1500], 2), strict=False)
        ),
    )
    settings = {"horizon_months": months, "max_actions": most, "min_actions": int(seed % 4 == 3)}
    study = gw.Study(**network(layout, corrective_cost=1e5), actions=actions, settings=settings)
    compare(seed, study, 2, 0.5, "horizon")


@pytest.mark.parametrize("seed", [8, 16, 20])
def test_repeats_that_must_wait(seed):
    study, *question = random_study(seed)
    compare(seed, study.replace(actions=study.tables["actions"].assign(once=True)), *question)


def with_monitoring(seed):
    """The wear that these watch for never comes, so their rate_factor is all that the checker need know."""
    study, *question = random_study(seed)
    actions = study.tables["actions"].assign(inspections_per_year=1, detectable_share=0)
    return study.replace(actions=actions), *question


@pytest.mark.parametrize("seed", [20, 27, 30, 43])
def test_one_monitoring_action_at_a_time(seed):
    compare(seed, *with_monitoring(seed))


def compare(seed, study, order, weight, aim):
    rules, options = Rules(study, order, ByCutSets), {"aim": aim, "order": order}
    plans = rules.every_plan()
    if not plans:
        with pytest.raises(gw.GridworthError, match=r"No schedule meets|In decisions|min_actions"):
            gw.schedule(study, weight=weight, **options)
        return
    ends = np.array([[rules.costs(plan, end, aim)["objective"] for end in (0, 1)] for plan in plans])
    values = ends @ (1 - weight, weight)

    def confirm(optimum, **targets):
        result = gw.schedule(study, weight=weight, **options, **targets)
        rules.confirm(result)
        assert result.objective == pytest.approx(optimum, rel=1e-9, abs=1e-7)
        assert (result.gap, result.status) == (0, "optimal")
        # With a wide gap the search stops at its first bounds, which must hold as well.
        assert is_below(gw.schedule(study, weight=weight, gap=0.05, **options, **targets).bound, optimum)
        return result

    confirm(values.min())

    random = np.random.default_rng(seed)
    names = [["saifi"], ["saidi"], ["saifi", "saidi"]][seed % 3]
    indices = np.array([[rules.last_year(plan, name) for name in names] for plan in plans])
    caps = indices[np.argsort(indices[:, 0])[random.integers(len(plans)) // 2]] * (1 + 1e-6)
    result = confirm(
        values[(indices <= caps).all(axis=1)].min(), **{f"target_{n}": c for n, c in zip(names, caps, strict=True)}
    )
    assert all(getattr(result, name) <= cap for name, cap in zip(names, caps, strict=True))
    if lowest := indices[:, 0].min():
        with pytest.raises(gw.GridworthError, match="No schedule meets the target") as refusal:
            gw.schedule(study, **options, **{f"target_{names[0]}": 0.999 * lowest})
        assert f"{names[0].upper()} {lowest:.5g}." in str(refusal.value)

    for point in gw.sweep(study, weights=4, **options).points.itertuples():
        optimum = (ends @ (1 - point.weight, point.weight)).min()
        assert point.objective == pytest.approx(optimum, rel=1e-9, abs=1e-7)
        assert is_below(point.bound, optimum)
