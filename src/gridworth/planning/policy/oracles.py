"""What the heuristics ask of a plan: its measure, and the components' indices. From the analysis or a simulation."""

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.policy.choices import Plan
from gridworth.planning.policy.problem import Problem


class Analysis:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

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
    """Every plan is simulated with the same seed. The hazard index is taken as caused cost over failure rate.

    A simulation says nothing of repair times, of planned outages or of a component that never fails: those slopes
    stay the analysis's.
    """

    def __init__(self, problem: Problem, years: int, seed: int) -> None:
        from gridworth.simulation.stage import Stage  # loads kernels that the analysis does not need

        super().__init__(problem)
        self._stage, self._years, self._seed = Stage(problem.model.study), years, seed

    def _run(self, plan: Plan) -> tuple[Floats, Floats]:
        from gridworth.simulation.running import yearly_means

        return yearly_means(
            self._stage, *self.problem.choices.causes(self.problem.model, plan), self._years, self._seed
        )

    def measure(self, plan: Plan) -> float:
        self.problem.evaluations += 1
        return float(self._run(plan)[0] @ self.problem.mix)

    def slopes(self, plan: Plan) -> tuple[Floats, Floats]:
        by_rate, by_repair = super().slopes(plan)
        problem, blame = self.problem, self._stage.blame
        rate = np.where(problem.evaluator.planned, 0.0, problem.choices.causes(problem.model, plan)[0])
        failing = rate > 0
        by_rate[failing] = self._run(plan)[1][blame[failing]] / np.bincount(blame, rate)[blame[failing]]
        return by_rate, by_repair
