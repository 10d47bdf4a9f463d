"""How the planning commands show what uncertain rates do to a plan."""

from typing import TYPE_CHECKING, Any

from gridworth.cli.output import print_figures, print_table

if TYPE_CHECKING:
    from gridworth.planning.chances import Chances, Planned
    from gridworth.study import Study


def chances_of(study: "Study", result: "Planned", plan: int | str | None = None) -> "Chances | None":
    """How the chosen plan fares when the rates are wrong; None where the study takes them as certain."""
    from gridworth.reliability.uncertainty import is_uncertain

    if not is_uncertain(study):
        return None
    from gridworth.planning.chances import chances

    return chances(result, plan)


def with_chances(result: "Planned", found: "Chances | None") -> dict[str, Any]:
    """The result for --json."""
    return result.to_dict() | ({} if found is None else {"chances": found})


def print_chances(found: "Chances | None", top: int) -> None:
    if found is None or not len(found.items):
        return
    figures = {"chance_of_beating_today": found.chance, "saving": found.saving, "low": found.low, "high": found.high}
    plan = "the plan" if found.plan is None else f"plan {found.plan}"
    print()
    print_figures(figures, f"If the rates are wrong: what {plan} saves, with a 90 % interval")
    items = found.items.filter(["investment", "component", "level", "action", "month", "chance", "sure"])
    title = f"{items['sure'].sum():,} of {len(items):,} items pay in nearly every case; the most doubtful first"
    print_table(items.sort_values("chance", kind="stable"), title, top)
