"""Problems 1.4 and 1.6 of Bertling and Wallnerström's exercises, and 3.1, which builds on 1.6."""

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from gridworth.toolbox.compare import compare
from tests.toolbox.studies import CASES, changed

# The book rounds to four digits, and takes the 8 m of cable that is already there to fail ten times less once cabled.
PRINTED = 0.002

# Failure rates and outage hours of N2772, N2783, N2789 and N2791; then SAIFI, SAIDI, CAIDI and AENS.
ESKON = {
    "base": ([0.256572, 0.38522, 0.38522, 0.38522], [0.376972, 0.70791, 0.54051, 0.82065]),
    "cabled": ([0.0954576, 0.116696, 0.116696, 0.116696], [0.2158576, 0.288726, 0.271986, 0.3]),
    "breakers": ([0.0636, 0.19846, 0.08686, 0.27362], [0.184, 0.52115, 0.24215, 0.70905]),
    "backfeed": ([0.144516, 0.19846, 0.19846, 0.23676], [0.244516, 0.50075, 0.33335, 0.6169]),
}
INDICES = ["saifi", "saidi", "caidi", "aens_kwh"]
ESKON_INDICES = {
    "base": [0.3239, 0.5482, 1.6925, 0.4261],  # printed: 0.4291, but the book's own expression gives 0.4261
    "cabled": [0.1066, 0.2538, 2.3809, 0.2021],
    "breakers": [0.1329, 0.3572, 2.6877, 0.2634],
    "backfeed": [0.1774, 0.3771, 2.1257, 0.2886],
}


def eskon(variant):
    return gw.read_study(CASES / f"eskon-{variant}")


def test_1_4_three_areas():
    result = gw.assess(gw.read_study(CASES / "three-areas"), order=1)
    assert result.loads["failure_rate"].tolist() == pytest.approx([2.1, 2.1, 3])
    assert result.loads["outage_hours"].tolist() == pytest.approx([2.55, 2.7, 4.5])
    assert [result.system["saifi"], result.system["saidi"]] == pytest.approx([2.37, 3.18])
    assert (round(result.system["asai"], 7), round(1 - result.system["asai"], 6)) == (0.999637, 0.000363)


def test_1_6_a_disconnectors_shorten_interruptions_but_prevent_none():
    base = eskon("base")
    hours = np.where(base.components["kind"] == "disconnector", "never", "")
    before, after = (
        gw.assess(study, order=1).system for study in (base, changed(base, "components", switching_hours=hours))
    )
    assert after["saifi"] == pytest.approx(before["saifi"])
    assert after["saidi"] > before["saidi"]


@pytest.mark.parametrize("variant", ESKON)
def test_1_6_load_points(variant):
    loads = gw.assess(eskon(variant), order=1).loads
    for column, printed in zip(("failure_rate", "outage_hours"), ESKON[variant], strict=True):
        assert loads[column].tolist() == pytest.approx(printed, rel=PRINTED if variant == "cabled" else 1e-9)


@pytest.fixture(scope="module")
def comparison():
    investments = {"cabled": 300_000, "backfeed": 175_000, "breakers": 200_000}
    rows = [(name, amount, 0, 0) for name, amount in investments.items()]
    rows += [(name, -0.2 * amount, 30, 30) for name, amount in investments.items()]
    rows += [(name, 4000, 1, 30) for name in ("backfeed", "breakers")]
    flows = pd.DataFrame(rows, columns=["alternative", "amount", "first_year", "last_year"])
    variants = {name: eskon(name) for name in ESKON}
    return compare(variants, cash_flows=flows, rate=0.07, years=30, saidi_cost=70_000, saifi_cost=20_000, order=1)


def test_1_6_system_indices(comparison):
    found = comparison.variants[INDICES].to_numpy()
    assert found == pytest.approx(np.array(list(ESKON_INDICES.values())), rel=PRINTED)
    shares = np.array([[32.9, 46.3, 140.7, 47.1], [41.0, 65.2, 158.8, 61.4], [54.8, 68.8, 125.6, 67.3]])
    shares[:, 3] *= 0.4291 / 0.4261  # the book divides by its misprinted AENS
    assert 100 * found[1:] / found[0] == pytest.approx(shares, rel=PRINTED)


def test_3_1_from_the_network_model(comparison):
    """The book's own present values, which test_lcc.py reproduces, come from indices of two digits."""
    assert comparison.variants["saidi"].round(2).tolist() == [0.55, 0.25, 0.36, 0.38]
    assert comparison.variants["saifi"].round(2).tolist() == [0.32, 0.11, 0.13, 0.18]
    saifi, saidi = np.array(list(ESKON_INDICES.values())).T[:2]
    yearly = 70_000 * saidi + 20_000 * saifi + [0, 0, 4000, 4000]
    expected = np.array([0, 300_000, 200_000, 175_000]) * (1 - 0.2 * 0.131367) + yearly * 12.40904
    assert comparison.alternatives["present_value"].to_numpy() == pytest.approx(expected, rel=5e-4)
    by_rate = comparison.sensitivity.pivot(index="rate", columns="id", values="present_value")
    assert by_rate.idxmin(axis=1).to_dict() == {0.05: "cabled", 0.07: "cabled", 0.09: "base"}
