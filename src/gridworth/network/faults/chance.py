"""Walking through the outcomes of devices that may stick and ties that may be unusable.

A failure is followed again and again. Each time the decisions so far are replayed, and new ones first go the way in
which the device works. Where a branch would be less likely than `cutoff`, the choice is drawn instead, so no
probability is lost; `unresolved` sums the probability that may then lie on the wrong outcome. An infinite cutoff draws
every choice.
"""

from gridworth.flat import Records, mix
from gridworth.jit import short_step, step
from gridworth.network.faults.workspace import Chance

UNDECIDED, WORKS, FAILS = range(3)


@step
def works(vertex: Records, chance: Chance, v: int) -> bool:
    """Whether the device at v trips, or the tie with the spare node v can be used."""
    probability, outcome = vertex[v].probability, chance.outcome
    if probability >= 1 or probability <= 0:
        return bool(probability > 0)
    if chance.choice[v] == UNDECIDED:
        decision = chance.decision[outcome.depth]
        outcome.depth += 1
        decision.vertex, decision.other_probability = v, 0.0
        chance.choice[v] = WORKS
        if outcome.probability * min(probability, 1 - probability) >= outcome.cutoff:
            decision.other_probability = outcome.probability * (1 - probability)
            outcome.probability *= probability
        elif uniform(outcome.seed, v) < probability:
            outcome.unresolved += outcome.probability * (1 - probability)
        else:
            chance.choice[v] = FAILS
            outcome.unresolved += outcome.probability * probability
    return bool(chance.choice[v] == WORKS)


@short_step
def may_work(vertex: Records, chance: Chance, v: int) -> bool:
    """The same, but what is undecided counts as working."""
    return bool(vertex[v].probability > 0 and chance.choice[v] != FAILS)


@short_step
def uniform(seed: int, v: int) -> float:
    """A random number below 1. With one seed a device behaves alike, in whichever order the devices are asked."""
    return (mix(mix(0, seed), v) >> 10) * 2.0**-53


@step
def next_outcome(chance: Chance, depth: int) -> bool:
    """Turn to the next outcome that shares the first `depth` decisions. If there is none, only those remain."""
    outcome = chance.outcome
    while outcome.depth > depth:
        decision = chance.decision[outcome.depth - 1]
        if decision.other_probability > 0:
            outcome.probability, decision.other_probability = decision.other_probability, 0.0
            chance.choice[decision.vertex] = FAILS
            return True
        chance.choice[decision.vertex] = UNDECIDED
        outcome.depth -= 1
    return False


@step
def start_over(chance: Chance, seed: int) -> None:
    """Undo every decision."""
    outcome = chance.outcome
    for index in range(outcome.depth):
        chance.choice[chance.decision[index].vertex] = UNDECIDED
    outcome.depth, outcome.seed, outcome.probability, outcome.unresolved = 0, seed, 1.0, 0.0
