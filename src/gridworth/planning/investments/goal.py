"""A question in the one form that every search uses: what a plan spends, against its value."""

import math
from dataclasses import dataclass

from gridworth.planning.investments.offers import Offer
from gridworth.planning.questions import Kind, keeps_to


@dataclass(frozen=True)
class Goal:
    """A plan's *value* is its `measure`, and less is better.

    `limit` is the most spent for a budget, and the highest value for a target. At a scale the value is the scaled
    measure with all yearly costs, and nothing counts as spent.
    """

    kind: Kind
    measure: str = "interruption_cost"
    limit: float = math.inf
    scale: float = 1.0

    @property
    def most_spent(self) -> float:
        return self.limit * (1 + 1e-12) if self.kind == "budget" else math.inf

    def spent_on(self, offer: Offer) -> float:
        return 0.0 if self.kind == "scale" else offer.cost

    def value_of(self, offer: Offer) -> float:
        """What an offer adds to the value, apart from its effect on interruptions."""
        return offer.yearly_cost + offer.maintenance if self.kind == "scale" else 0.0

    def objective(self, spent: float, value: float) -> float:
        return spent if self.kind == "target" else value

    def rank(self, spent: float, value: float) -> tuple[float, float, float]:
        """Sorts plans, the best first: by how far they break the limit, the objective, and then the other figure."""
        limited, objective = (value, spent) if self.kind == "target" else (spent, value)
        beyond = 0.0 if keeps_to(limited, self.limit) else limited - self.limit
        return beyond, float(f"{objective:.11e}"), float(f"{limited:.11e}")

    def allows(self, spent: float, value: float) -> bool:
        return self.rank(spent, value)[0] == 0
