"""What the heuristics ask of a plan: its measure, and the components' indices. From the analysis or a simulation."""

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.policy.choices import Plan
from gridworth.planning.policy.problem import Problem

_MOST_SECONDS = 3 * 3600.0  # of one simulation


class Analysis:
    """A plan's measure is `measure`, plus its entries in `correction`, a table of [option, component]."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.correction = problem, np.zeros(problem.choices.offered.shape)

    def learn(self, plan: Plan) -> bool:
        """Look closer at a plan. Whether that changed `correction`."""
        return False

    def measure(self, plan: Plan) -> float:
        self.problem.evaluations += 1
        return float(self.problem.sums(plan) @ self.problem.mix)

    def slopes(self, plan: Plan) -> tuple[Floats, Floats]:
        """Of the measure, in each cause's rate and repair time."""
        problem = self.problem
        problem.evaluations += 1
        gradient = problem.evaluator.gradient(*problem.choices.causes(problem.model, plan))
        return gradient.by_rate @ problem.mix, gradient.by_repair @ problem.mix


class Simulated(Analysis):
    """The hazard index is taken as the measure that a component causes, over its failure rate.

    One simulation's noise is far larger than the difference between two good plans. So plans are compared by the
    analysis, as a control variate, corrected by how much more each component caused in all the simulations so far than
    the analysis expected. That noise shrinks as the search goes on.

    A simulation says nothing of repair times, of planned outages or of a component that never fails: those slopes
    stay the analysis's.
    """

    def __init__(self, problem: Problem, years: int, seed: int) -> None:
        from gridworth.simulation.effort import refuse_absurd  # these load kernels that the analysis does not need
        from gridworth.simulation.stage import Stage

        super().__init__(problem)
        self._stage, self._years, self._seed = Stage.of_model(problem.model), years, seed
        pace = self._stage.job(problem.model.causes.rate, problem.model.causes.repair, seed).seconds_a_year
        refuse_absurd("simulated_years", years, pace, _MOST_SECONDS, "The search makes many such runs: give fewer.")
        self._runs, self._blame = 0, self._stage.blame
        self._excess, self._exposure = np.zeros((2, self._blame.max(initial=0) + 1))

    def _caused(self, plan: Plan, seed: int) -> Floats:
        from gridworth.simulation.running import caused_means

        problem, counted = self.problem, self.problem.mix != 0
        caused = caused_means(self._stage, *problem.choices.causes(problem.model, plan), self._years, seed)
        return np.asarray(caused[: len(self._excess), counted] @ problem.mix[counted])

    def _fault_rate(self, plan: Plan) -> Floats:
        problem = self.problem
        return np.where(problem.evaluator.planned, 0.0, problem.choices.causes(problem.model, plan)[0])

    def learn(self, plan: Plan) -> bool:
        problem, choices, blame, count = self.problem, self.problem.choices, self._blame, len(self._excess)
        self._runs += 1
        # An overlap is in the slopes of both its causes, and is caused by one: it counts half beside a single failure.
        rate, repair = choices.causes(problem.model, plan)
        alone = problem.evaluator.gradient(1e-9 * rate, repair).by_rate @ problem.mix
        rate = self._fault_rate(plan)
        expected = np.bincount(blame, rate * (super().slopes(plan)[0] + alone) / 2, count)
        self._excess += self._caused(plan, self._seed + self._runs) - expected
        self._exposure += np.bincount(blame, rate, count)
        per_failure, owned = self._excess / np.where(self._exposure > 0, self._exposure, np.inf), choices.owner >= 0
        for option, row in enumerate(self.correction):
            excess = self._fault_rate(choices.today + option) * per_failure[blame]
            row[:] = np.bincount(choices.owner[owned], excess[owned], len(plan))
        return True

    def slopes(self, plan: Plan) -> tuple[Floats, Floats]:
        """Every plan is simulated with the same seed, so that a descent comes to rest."""
        by_rate, by_repair = super().slopes(plan)
        blame, rate = self._blame, self._fault_rate(plan)
        failing = rate > 0
        by_rate[failing] = self._caused(plan, self._seed)[blame[failing]] / np.bincount(blame, rate)[blame[failing]]
        return by_rate, by_repair
