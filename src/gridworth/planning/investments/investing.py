"""`invest`: which of a study's offers to take."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from gridworth.errors import GridworthError, InputError
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments import accounts, searching
from gridworth.planning.investments.front import find_front
from gridworth.planning.investments.full_model import FullModel, Outcome
from gridworth.planning.investments.goal import Goal
from gridworth.planning.investments.offers import Offers
from gridworth.planning.investments.open_points import find_open_points
from gridworth.planning.investments.results import Investment
from gridworth.planning.investments.tree import sifting
from gridworth.planning.proof import Proof, prove
from gridworth.planning.questions import Amount, Question, ask, check_share, check_whole_number
from gridworth.reliability.assessment import assess
from gridworth.results import Figures
from gridworth.study import Study
from gridworth.study.changes import MoveOpenPoint, apply_changes
from gridworth.study.checks.investments import bad_offers
from gridworth.study.costs import prices_interruptions
from gridworth.study.placeholder_offers import PLACEHOLDER

_FRONT_WORK = 1_000_000  # plans x components, up to which the whole front is listed
_TRIFLE = 0.01  # of an investment's yearly cost
_MOVE_COLUMNS = ["close", "open", "interruption_cost_saved", "saifi_saved", "saidi_saved"]
_NO_OFFERS = (
    "The study has no offers. Add a table named investments, with the columns id, applies_to, adds and cost: the row "
    "'switch, line, new switch, 5000' offers a switch on every line, if types has a row 'new switch' of kind "
    "disconnector. `gridworth new` writes an example. Moving open points (--open-points) needs no offers."
)


def invest(
    study: Study,
    *,
    budget: Amount = None,
    scale: float | None = None,
    target_saidi: Amount = None,
    target_saifi: Amount = None,
    open_points: bool = False,
    order: int = 2,
    max_plans: int | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> Investment:
    """The best investments for one question; or, with none, the front of investment against interruption cost.

    Within a `budget`, the least interruption cost. For a target, the least investment. At a `scale`, the least of
    scale x interruption cost + maintenance + upkeep + the spread cost. With `open_points`, the normally open points are
    moved first. The search stops within `gap` of its bound, or after `time_limit` seconds.
    """
    if not isinstance(study, Study):
        raise TypeError(f"expected a Study, not {type(study).__name__}; read_study() reads one from a path")
    question = ask(scale=scale, budget=budget, target_saidi=target_saidi, target_saifi=target_saifi)
    if gap is not None:
        check_share("gap", gap)
    if max_plans is not None:
        check_whole_number("max_plans", max_plans, 2)
    from_start, progress = Deadline(time_limit), progress or (lambda share: None)
    if problems := bad_offers(study):
        raise InputError(problems)
    if not len(study.column("investments", "id")) and not open_points:
        raise GridworthError(_NO_OFFERS)
    goal = _goal(study, question, order)
    full = FullModel(offers := Offers(study), goal, order)
    sifting.load()
    # Today's assessment cannot be cut short, and in a first run includes compiling. It must not take all the time.
    today, deadline = full.today, Deadline(max(from_start.left, from_start.seconds / 2))
    moves = find_open_points(study, goal.measure, order, deadline.part(0.4)) if open_points else []
    if moves:
        moved = apply_changes(study, [MoveOpenPoint(move["close"], move["open"]) for move in moves])
        full = FullModel(offers := Offers(moved), goal, order)
    notes, listed = list(full.assessment_today.notes), {}
    if goal.kind == "front":
        most = max_plans or max(_FRONT_WORK // len(offers.ids), 20)
        found, is_whole = find_front(full, most, deadline, progress)
        notes += [] if is_whole else ["There may be other good plans between these. Ask for a budget to get its best."]
        described = [accounts.describe(offers, position) for position in range(len(offers))]
        rows = [[described[position] for position in sorted(outcome.plan)] for outcome, _ in found]
    else:
        found = [searching.best_plan(full, gap, deadline.part(0.65 if full.is_slow(deadline) else 0.8), progress)]
        # A plan without its savings is of little use, so they may take a moment beyond a very short limit.
        table = accounts.accounts(full, found[0][0].plan, Deadline(max(deadline.left, 2.0)))
        listed, rows = {found[0][0].plan: table}, [table.astype(object).where(table.notna(), None).to_dict("records")]
        notes += [*table.attrs["notes"], *(_on_trifles(table) if goal.kind == "budget" else ())]
    if open_points and any(
        offers.state.is_open
    ):  # the bounds hold for these open points, and others were asked about too
        found = [(outcome, prove(proof.objective, math.nan, 0.0, deadline)) for outcome, proof in found]
    notes += [*_notes(full, found, open_points, bool(moves)), *deadline.notes]
    plans = [_row(number, *plan, made) for number, (plan, made) in enumerate(zip(found, rows, strict=True))]
    return Investment(
        goal.kind, Figures(today.figures), pd.DataFrame(plans), pd.DataFrame(moves, columns=_MOVE_COLUMNS), int(order),
        tuple(notes), study, full, [outcome.plan for outcome, _ in found], listed,
    )  # fmt: skip


def _goal(study: Study, question: Question, order: int) -> Goal:
    if len(question.targets) > (question.kind == "target"):
        raise GridworthError("Ask one question at a time: a budget, a scale, a SAIDI target or a SAIFI target.")
    if question.kind == "target":
        if not study.column("loads", "customers").any():
            raise GridworthError(
                "The study has no customers, and so no SAIDI or SAIFI. Give the loads their customers."
            )
        today = assess(study, order).system if "today" in question.targets.values() else {}
        return Goal("target", *next(iter(question.caps(today).items())))
    if not prices_interruptions(study):
        raise GridworthError(
            "Interruptions cost nothing in this study, so no investment saves anything. Give the loads a cost_per_kwh, "
            "or ask for a SAIDI or SAIFI target."
        )
    return Goal(question.kind, limit=question.most_cost(0.0), scale=1.0 if question.scale is None else question.scale)


def _row(number: int, outcome: Outcome, proof: Proof, investments: list[Any]) -> dict[str, Any]:
    return {"id": number, **outcome.figures, **proof._asdict(), "investments": investments}


def _on_trifles(work_list: pd.DataFrame) -> Iterator[str]:
    """The least interruption cost takes whatever saves anything, for as long as the money lasts."""
    idle = work_list[work_list["saving"].clip(lower=0) < _TRIFLE * work_list["yearly_cost"]]
    if len(idle):
        places = idle["component"].fillna(idle["at"])
        named = [f"{name} at {place}" for name, place in zip(idle["investment"], places, strict=True)]
        more = f" and {len(named) - 3:,} more" if len(named) > 3 else ""
        yield (
            f"{idle['cost'].sum():,.0f} of the budget goes to what saves next to nothing in this plan: "
            f"{', '.join(named[:3])}{more}. Lower the budget, or use a scale of 1 for the investments that pay."
        )


def _notes(full: FullModel, found: list[tuple[Outcome, Proof]], open_points: bool, moved: bool) -> Iterator[str]:
    offers, goal, (last, proof) = full.offers, full.goal, found[-1]
    if any(PLACEHOLDER in offers[position].name for outcome, _ in found for position in outcome.plan):
        yield "The plans use placeholder offers, whose prices are made up. Put in your own before you decide anything."
    limit = offers.study.settings["max_devices_in_series"]
    if over := sum(most > limit for most in offers.limits.values()):
        yield f"Loads at {over:,} nodes are behind more than {limit:g} protective devices already, and get no more."
    if not offers.limits and any(offers[position].devices > 0 for position in last.plan):
        yield "Any number of protective devices is taken to coordinate. The setting max_devices_in_series limits them."
    if last.plan and goal.kind != "target" and not offers.study.settings["discount_rate"]:
        yield "The setting discount_rate is 0, so a saving in an offer's last year counts as much as one today."
    if full.assessment_today.planned is not None:
        yield "Planned outages are not counted, though new switches and ties may shorten them too."
    if open_points:
        yield (
            "The open points are chosen for reliability alone. Check losses, voltages and protection first."
            if moved
            else "No open point gains by being moved."
        )
    elif proof.status == "unproven":
        yield "There is no bound: closed loops, or devices that stick or save fuses, may do better than a tree would."
    if not len(offers) and len(offers.study.column("investments", "id")):
        yield "No offer changes any component of this network."
    if len(found) == 1 and not last.plan and len(offers):
        cheapest = min(offer.cost for offer in offers.all)
        if goal.kind == "target":
            yield "The target is met with no investment."
        elif goal.kind == "budget" and cheapest > goal.limit:
            yield f"The budget buys nothing: the cheapest offer costs {cheapest:,.0f}."
        elif goal.kind == "front" or proof.status != "optimal":
            yield "The search found no investment that does better than none."
        else:
            yield (
                "No offer pays for itself." if goal.kind == "scale" else "No offer that can be paid for saves anything."
            )
    if goal.kind == "budget" and (loss := last.figures["total_cost"] - full.today.figures["total_cost"]) > 0:
        yield f"The plan costs {loss:,.0f} a year more than it saves. A scale of 1 finds the investments that pay."
