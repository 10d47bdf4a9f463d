"""The importance indices beside one evaluation, and beside rerunning. Run: python -m benchmarks.importance"""

import numpy as np

import gridworth as gw
from benchmarks.networks import paired_feeders
from benchmarks.timing import fastest
from gridworth.importance.components import ComponentIndices
from gridworth.network.outages.build import build_model
from gridworth.reliability.evaluation import Evaluator

MEASURES = ("interruption_cost", "saifi", "saidi", "caidi", "asai", "aens_kwh")


def all_18(evaluator):
    indices = ComponentIndices(evaluator)
    return [indices.of(measure) for measure in MEASURES]


def by_rerunning(evaluator):
    """The hazard index for cost as the papers find it, but on the built model: one evaluation for each component."""
    rate = evaluator.model.causes.rate
    today, hazard = evaluator.loads().interruption_cost.sum(), np.zeros(len(rate))
    for component in np.flatnonzero(rate):
        more = rate.copy()
        more[component] += 0.01
        hazard[component] = (evaluator.loads(more).interruption_cost.sum() - today) / 0.01
    return hazard


if __name__ == "__main__":
    study = gw.Study(**paired_feeders(100_000))
    evaluator = Evaluator(build_model(study))
    once, every = fastest(evaluator.loads)[0], fastest(lambda: all_18(evaluator))[0]
    print(f"100,000 components: all 18 indices {every * 1e3:.0f} ms, {every / once:.2f} times one evaluation")
    assessing, ranking = fastest(lambda: gw.assess(study))[0], fastest(lambda: gw.rank(study))[0]
    print(f"100,000 components: rank {ranking:.2f} s, {ranking / assessing:.2f} times assess")
    print(f"100,000 components: every switch, {fastest(lambda: gw.rank_switches(study), 1)[0]:.1f} s")

    evaluator = Evaluator(build_model(gw.Study(**paired_feeders(2_000))))
    (every, indices), (rerunning, hazard) = fastest(lambda: all_18(evaluator)), fastest(lambda: by_rerunning(evaluator))
    np.testing.assert_allclose(indices[0][0], hazard, rtol=1e-6)
    print(f"2,000 components: all 18 indices are {rerunning / every:,.0f} times as fast as one index by rerunning")
