"""EPSO, the evolutionary particle swarm that the multiobjective paper checks AGEBOM with."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.policy.choices import Plan, pick
from gridworth.planning.policy.oracles import Analysis

PARTICLES, REPLICAS = 20, 2
MOST_GENERATIONS, PATIENCE = 1000, 60  # it stops after this many generations with no better plan
MUTATION = 0.3
CONTACTS = 8  # how many coordinates, on average, are drawn toward the swarm's best in one move
_MOST_WEIGHTS = np.reshape([1.0, 2.0, 2.0, 1.0], (4, 1, 1, 1))
LEARNING = 2  # on simulations, the swarm's best is simulated once in this many generations
LUCK = 0.05  # the chance that a tournament goes to a replica at random


def epso(oracle: Analysis, scale: float, random: np.random.Generator, starts: Sequence[Plan] = ()) -> Plan:
    """A particle has a coordinate for each component, along its levels from the most failures to the fewest.

    The first particles start at today's policy and at `starts`, the others at random.
    """
    problem, choices = oracle.problem, oracle.problem.choices
    size, columns = len(choices.component), np.arange(len(choices.component))
    ladder = np.lexsort((-choices.repair, -choices.rate_factor, ~choices.offered), axis=0).astype(choices.today.dtype)
    rungs = choices.offered.sum(axis=0)

    def plan_at(position: Floats) -> Plan:
        plan: Plan = ladder[np.minimum(position.astype(int), rungs - 1), columns]
        return plan

    @lru_cache(maxsize=4 * PARTICLES * REPLICAS)
    def value_of(key: bytes) -> float:
        plan = np.frombuffer(key, ladder.dtype)
        return scale * oracle.measure(plan) + problem.cost.value(plan)

    def values(positions: Floats) -> Floats:
        plans = [plan_at(position) for position in positions]
        return np.array([value_of(plan.tobytes()) + scale * pick(oracle.correction, plan).sum() for plan in plans])

    position, velocity = random.random((PARTICLES, size)) * rungs, random.normal(0, 0.5, (PARTICLES, size))
    for particle, plan in enumerate([choices.today, *starts]):
        position[particle] = (ladder == plan).argmax(axis=0) + 0.5
    weights = random.random((4, PARTICLES, 1))  # of inertia, memory and cooperation, and the blur of the swarm's best
    memory, memory_value, waited = position.copy(), values(position), 0
    for generation in range(MOST_GENERATIONS):
        if waited >= PATIENCE or problem.deadline.is_up():
            break
        if generation % LEARNING == 0 and oracle.learn(plan_at(memory[memory_value.argmin()])):
            memory_value = values(memory)  # or a plan that was once lucky would lead for ever
        mutation = MUTATION * random.normal(size=(4, REPLICAS, PARTICLES, 1))
        mutation[:, 0] = 0  # the first replica is the particle itself
        inertia, recall, cooperation, blur = mutated = np.clip(weights[:, None] + mutation, 0, _MOST_WEIGHTS)
        shape = (REPLICAS, PARTICLES, size)
        leader = memory[memory_value.argmin()] + blur * random.normal(size=shape)
        moves = inertia * velocity + recall * (memory - position)
        moves += cooperation * (random.random(shape) < min(0.5, CONTACTS / max(size, 1))) * (leader - position)
        offspring = np.clip(position + moves, 0, rungs)
        value = np.array([values(replica) for replica in offspring])

        lucky, everyone = random.random(PARTICLES) < LUCK, np.arange(PARTICLES)
        winner = np.where(lucky, random.integers(REPLICAS, size=PARTICLES), value.argmin(axis=0))
        velocity, position = offspring[winner, everyone] - position, offspring[winner, everyone]
        weights, value = mutated[:, winner, everyone], value[winner, everyone]
        waited = 0 if value.min() < memory_value.min() else waited + 1
        better = value < memory_value
        memory[better], memory_value[better] = position[better], value[better]
    return plan_at(memory[memory_value.argmin()])
