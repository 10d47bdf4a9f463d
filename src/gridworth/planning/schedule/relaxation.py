"""Prices for the rows by column generation, the bound that they prove, and a dive to whole plans."""

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.schedule.component_plans import Offers
from gridworth.planning.schedule.integer_program import Program
from gridworth.planning.schedule.objective import Objective
from gridworth.planning.schedule.rows import Rows

_MANY, _ASCENT_STEPS = 300, 60
_MOST_ROUNDS = 150
_PLANS_EACH = 4
_KEPT_EACH, _KEPT_CUTS = 4, 12  # for each component, and for each variable
_SMOOTHING = 0.5  # the share of the best prices so far in those tried next; the program's own swing widely
_SLACK = 0.5  # of a component's share of what is at stake: further plans this near its best are added too
_PATIENCE = 5
_RETIMED = 3000  # plans
_SHARE_OF_TIME = 0.6  # of what is left, for prices and again for a dive: some must remain to make a plan of them
_WHOLE = 1e-6


class Relaxation:
    """Keeps its plans and cuts from one weight to the next, which makes nearby weights cheap."""

    def __init__(self, objective: Objective, rows: Rows, deadline: Deadline) -> None:
        self.objective, self.rows, self._deadline = objective, rows, deadline
        self._count, self._stand_in = len(objective.choices.components), rows.stand_ins[0]
        self._program = Program(self._count, len(rows.variable_owner), presolve="off")
        self.owner, self.plans = np.zeros(0, np.int64), objective.choices.nothing[:0]
        self._features = sparse.csr_array((0, rows.all.of_features.shape[1]))
        self._costs = np.zeros((0, 2))  # of outages and of actions
        self._latest = self.owner, self.plans  # those of the last solution
        self._known: set[bytes] = set()
        self.weight, self._scale = 1.0, 1.0
        self.duals = np.zeros(rows.fixed)  # the prices that prove `bound`

    def set_weight(self, weight: float, start: Ints, start_value: float) -> None:
        """`start` keeps the limits and the caps."""
        earlier, before = self.duals, self.weight
        self.weight, self.bound = weight, -np.inf
        self._price = np.where(self.rows.limits.open, weight * self.objective.price, np.inf)
        self.free = self.try_prices(np.zeros(self.rows.fixed))
        self._scale = max(start_value - self.bound, 1e-9 * abs(start_value), 1e-100) / self._count
        self._variable_cost = (1 - weight) * self.rows.variable_worth(0)
        self._program.set_costs(np.append(self._variable_cost, self._costs @ (1 - weight, weight)) / self._scale)
        self._guess = earlier * (1 - weight) / (1 - before) if earlier.any() and before < 1 else None
        self._start = start
        self.add(np.arange(self._count), start)

    def offers(self, duals: Floats, most: int = 1, slack: float = np.inf, varied: bool = False) -> tuple[Offers, float]:
        """Each component's best plans when it pays for its share of the rows, and the Lagrangian bound."""
        steps, tolls, constant = self.rows.prices(1 - self.weight, duals)
        tolls += self._price
        offers = self.rows.planner.offers(steps, tolls, most, slack, varied)
        return offers, float(offers.least.sum()) + constant

    def try_prices(self, duals: Floats, most: int = 1) -> Offers:
        slack = _SLACK * (duals[: self.rows.limits.count].sum() / self._count + self._scale)
        offers, self._last_bound = self.offers(duals, most, slack, varied=most > 1)
        if self._last_bound > self.bound:
            self.bound, self.duals = self._last_bound, duals
        return offers

    def add(self, owner: Ints, plans: Ints) -> int:
        """Add the plans that are new, and return their number."""
        self._catch_up()
        fresh = {key: at for at, key in enumerate(_keys(owner, plans)) if key not in self._known}
        if not fresh:
            return 0
        self._known.update(fresh)
        owner, plans = owner[list(fresh.values())], plans[list(fresh.values())]
        features = self.rows.features(owner, plans)
        costs = np.column_stack([self._stand_in.change(owner, plans), self.objective.action_costs(plans)])
        usage = self.rows.all.of_features @ features.T
        self._program.add_columns(owner, costs @ (1 - self.weight, self.weight) / self._scale, usage)
        self.owner, self.plans = np.concatenate([self.owner, owner]), np.concatenate([self.plans, plans])
        self._features = sparse.vstack([self._features, features], format="csr")
        self._costs = np.concatenate([self._costs, costs])
        return len(owner)

    def tighten(self, baseline: float, gap: float, enough: float, rough: bool) -> None:
        """Raise the bound to within `gap` of the possible gain from the relaxation's optimum, or to `enough`.

        If `rough`, the straddling windows are left out, which takes far fewer rounds and often proves as much.
        """
        self._catch_up()
        self._hold_straddling(not rough)
        deadline = self._deadline.part(_SHARE_OF_TIME)
        if self._guess is None and self._count > _MANY and self.rows.fixed and not self.duals.any():
            self._guess = self._ascend(deadline)
        self.add(*self.free[1:3])
        if self._guess is not None:
            self.add(*self.try_prices(self._guess, _PLANS_EACH)[1:3])
            self._guess = None
        idle = np.flatnonzero(self.objective.choices.duty == 0)
        self.add(idle, self.objective.choices.nothing[idle])
        level = (1 - self.weight) * (self._stand_in.constant + self._stand_in.idle.sum())
        cut, stalled, lacking = False, False, np.inf
        for _ in range(_MOST_ROUNDS):
            if self.bound >= enough or deadline.is_up() or not self._program.solve(deadline, not cut):
                return
            value = level + self._program.solver.getObjectiveValue() * self._scale
            own, allowance = self._program.duals() * self._scale, max(gap, 1e-9) * abs(baseline - self.bound)
            variables, shares = self._program.solution()
            self._latest = self._in_order(shares)
            mix, own, cut = self._features.T @ shares, self._forget(own), False
            # Cuts can wait while the plans are what is missing most.
            if separated := value - self.bound <= allowance + _PATIENCE * lacking or stalled:
                cut, lacking = self._separate(mix, variables, own, allowance / 4)
            if value + lacking - self.bound <= allowance and not cut:
                return
            best, added = np.pad(self.duals, (0, len(own) - len(self.duals))), 0
            for trial in (
                (_SMOOTHING * best + (1 - _SMOOTHING) * own, own) if value - self.bound > allowance / 2 else ()
            ):
                if added := self.add(*self.try_prices(trial, 2 if self._count > _MANY else _PLANS_EACH)[1:3]):
                    break
            if (stalled := not added) and separated and not cut:
                return

    def _hold_straddling(self, held: bool) -> None:
        straddling = self.rows.limits.straddling
        self._program.limit_rows(
            straddling, self.rows.all.most[straddling] if held else np.full(len(straddling), np.inf)
        )

    def _forget(self, duals: Floats) -> Floats:
        """Where plans or cuts have piled up, drop those furthest from use. Returns the duals of the rows that stay."""
        rows, enough = self.rows, _KEPT_EACH * self._count + 4 * self.rows.fixed + 50
        plans = stale = np.zeros(0, np.int64)
        if len(self.owner) > 1.5 * enough:
            reduced = self._program.reduced_costs()
            reduced[(self.plans[:, 0] < 0) | (self.plans == self._start[self.owner]).all(axis=1)] = 0.0
            plans = np.flatnonzero(reduced > max(np.partition(reduced, enough)[enough], 1e-7))
        best = np.pad(self.duals, (0, len(duals) - len(self.duals)))
        if np.count_nonzero(rows.all.group >= 0) > _KEPT_CUTS * len(rows.variable_owner):
            slack = rows.all.most - self._program.row_values()
            idle = np.flatnonzero(
                (rows.all.group >= 0) & (slack > 1e-6) & (best < 1e-3 * best[rows.all.group >= 0].max())
            )
            stale = np.sort(idle[np.argsort(-slack[idle])[: len(idle) // 2]])
        if len(plans) or len(stale):
            self._program.remove(plans, stale)
            self._known.difference_update(_keys(self.owner[plans], self.plans[plans]))
            kept, left = np.delete(np.arange(len(self.owner)), plans), np.delete(np.arange(len(duals)), stale)
            self.owner, self.plans, self._costs = self.owner[kept], self.plans[kept], self._costs[kept]
            self._features, self.duals, duals = self._features[kept], best[left], duals[left]
            rows.all = rows.all.take(left)
        return duals

    def _separate(self, mix: Floats, variables: Floats, duals: Floats, negligible: float) -> tuple[bool, float]:
        rows = self.rows
        worth = self._variable_cost + rows.all.of_variables[: rows.fixed].T @ duals[: rows.fixed]
        new, lacking = rows.separate(mix, variables, worth, 2 * negligible)
        self._catch_up()
        return new is not None, lacking

    def _catch_up(self) -> None:
        """Add the rows that were found since, here or by the integer program."""
        if self._program.rows < len(self.rows.all.most):
            new = self.rows.all.take(slice(self._program.rows, None))
            self._program.add_rows(new.of_variables, new.of_features @ self._features.T, new.most)

    def _ascend(self, deadline: Deadline) -> Floats:
        """Rough prices. With many components the dual function is smooth enough for a quasi-Newton method."""
        from scipy.optimize import minimize  # slow to import, and only large studies come here

        rows, count = self.rows, self.rows.fixed
        unit = self._scale * self._count / count
        size = np.append(np.ones(rows.limits.count), np.full(len(rows.cap_unit), count / 1000))

        def descent(point: Floats) -> tuple[float, Floats]:
            offers = self.try_prices(point * size * unit)
            used = (
                rows.features(offers.owner, offers.plans).sum(axis=0)[:count]
                if len(rows.cap_unit)
                else rows.limits.used(offers.plans)
            )
            return (-np.inf if deadline.is_up() else -self._last_bound / unit), (rows.all.most[:count] - used) * size

        size[rows.limits.straddling] = 0.0
        options = {"maxfun": _ASCENT_STEPS, "maxcor": 30, "ftol": 0}
        minimize(descent, np.zeros(count), jac=True, method="L-BFGS-B", bounds=[(0, None)] * count, options=options)
        return self.duals

    def retime(self, owner: Ints, plans: Ints) -> tuple[Ints, Ints]:
        """As `dive`, among plans that have the actions of this schedule in any months."""
        choices = self.objective.choices
        wanted = choices.nothing
        wanted[owner] = np.sort(plans // choices.months, axis=1)
        steps, tolls, _ = self.rows.prices(1 - self.weight, self.duals)
        price = np.where(np.isin(np.arange(len(tolls)), wanted)[:, None], self._price + tolls, np.inf)
        self.add(owner, plans)
        self.add(*self.rows.planner.offers(steps, price, _RETIMED // self._count + 2, varied=True)[1:3])
        others = np.flatnonzero((np.sort(self.plans // choices.months, axis=1) != wanted[self.owner]).any(axis=1))
        self._program.bound(others, 0.0, 0.0)
        found = self.dive()
        self._program.bound(others, 0.0, np.inf)
        return found

    def dive(self) -> tuple[Ints, Ints]:
        """The largest share of a plan is made whole, again and again. Returns plans, the surest first, with owners."""
        program, fixed = self._program, list[int]()
        batch = self._count // _MANY
        self._hold_straddling(True)
        deadline = self._deadline.part(_SHARE_OF_TIME)
        if not program.solve(deadline):
            return self._latest
        basis, shares, acts = program.solver.getBasis(), program.solution()[1], self.plans[:, 0] >= 0
        for _ in range(2 * self.rows.fixed + 20):
            parts = np.where((shares > 1 - _WHOLE) | ~acts, 0, shares)
            if parts.max() < _WHOLE or deadline.is_up():
                break
            # Among very many, the plans that are nearest to whole are taken together.
            surest = np.argsort(-parts, kind="stable")[: max(1, min(batch, np.count_nonzero(parts > 0.5)))]
            fixed += surest.tolist()
            program.bound(surest, 1.0, 1.0)
            if not program.solve(deadline):
                program.bound(surest, 0.0, np.inf if len(surest) > 1 else 0.0)
                batch = len(surest) // 2
                if not program.solve(deadline):
                    break
            shares = program.solution()[1]
        program.bound(np.array(fixed, np.int64), 0.0, np.inf)
        program.solver.setBasis(basis)
        return self._in_order(shares)

    def _in_order(self, shares: Floats) -> tuple[Ints, Ints]:
        order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > _WHOLE)]
        return self.owner[order], self.plans[order]


def _keys(owner: Ints, plans: Ints) -> list[bytes]:
    table = np.ascontiguousarray(np.column_stack([owner, plans]))
    return list(table.view(f"V{table.shape[1] * table.itemsize}").ravel().tolist())
