"""What each component and each tie can become, as options with their equipment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.planning.investments.goal import Goal
from gridworth.planning.investments.offers import Offers
from gridworth.planning.investments.tree.channels import Channels, Equipment, describe
from gridworth.planning.investments.tree.spare import Link, Rating, Spare, rating_of
from gridworth.study.changes import AddTie, Cells

WIRE = 0  # the position of equipment that does nothing


@dataclass(eq=False)
class Choice:
    """Option 0 changes nothing. `equipment` is [option, place], from the far end up: new switch, component, new switch.

    For a tie the places are its line and its switch.
    """

    offers: list[tuple[int, ...]]
    spent: Floats
    value: Floats
    equipment: Ints


@dataclass(eq=False)
class Tie:
    choice: Choice
    ends: tuple[int, int]
    hours: Floats  # until it can be closed, by option
    ratings: Sequence[Rating] = ((math.inf, math.inf),)  # that it may have


class Choices:
    """`is_bound` tells whether the tree model can never lose more than the full one."""

    def __init__(self, offers: Offers, goal: Goal, exact: bool) -> None:
        self.offers, self.goal, state = offers, goal, offers.state
        self._equipment = {Equipment(): WIRE}
        # Where lines form closed loops, ignoring them would leave nothing to choose by. They are opened instead, at
        # ties that close at once. That is a guide and no bound, as their protection may do better.
        looped = [c for c in offers.on_component if all(state.meshed[node] for node in state.ends(c))]
        opened = any(state.kind[c] in ("line", "cable") and not state.is_open[c] for c in looped)
        self.is_root = [
            (meshed and not opened) or depth == 0 for meshed, depth in zip(state.meshed, state.depth, strict=True)
        ]
        self.of_node: dict[int, Choice] = {}  # for the component that feeds it
        self.busbars: list[tuple[int, Choice]] = []
        self.ties: list[Tie] = []
        self.spare: Spare | None = None  # with it, ties feed back only what they have room for
        self.unseen: list[Choice] = []  # offers whose effect the model leaves out
        loops = set(state.loops)
        self._saved = self._saved_fuses()
        for component in range(len(offers.ids)):
            near, far = state.ends(component)
            combinations = offers.combinations(component)
            if state.is_open[component]:
                self._add_tie(component, combinations)
            elif near == far and state.depth[near] >= 0:
                self.busbars.append((near, self._choice(component, combinations)))
            elif state.feeding[far] == component and not self.is_root[far]:
                self.of_node[far] = self._choice(component, combinations)
            elif len(combinations) > 1:
                self.unseen.append(self._priced(combinations, [[WIRE]] * len(combinations)))
            if opened and component in loops:
                instant = self._number(Equipment(switching=0.0))
                self.ties.append(Tie(self._priced([()], [[WIRE, instant]]), (near, far), np.zeros(1)))
        for position, offer in enumerate(offers.all):
            if isinstance(change := offer.changes[0], AddTie):
                switch, line = offers.parts_of_tie(change)
                built = [self._number(describe(cells, offers.study)) for cells in (line, switch)]
                hours = np.array([math.inf, self._closing_hours(switch)])
                kw, kva = map(min, *(rating_of(part, offers.study) for part in (switch, line)))
                choice = self._priced([(), (position,)], [[WIRE, WIRE], built])
                self.ties.append(Tie(choice, offer.ends, hours, [(kw, kva)]))
        self.channels = Channels(offers.study, goal, list(self._equipment), exact)
        self.is_bound = not opened and self.channels.is_monotone and self._protection_is_plain()

    def links(self) -> list[Link]:
        return [Link(tie.ends, tie.ratings) for tie in self.ties]

    def surely_trips(self, node: int) -> bool:
        """Whether no fault at the node gets past the component that feeds it, in any plan, unless that sticks."""
        if self.is_root[node]:
            return True
        equipment = self.of_node[node].equipment[:, 1]
        return bool(self.channels.devices[equipment].all() and self.channels.closes[equipment].all())

    def _number(self, equipment: Equipment) -> int:
        return self._equipment.setdefault(equipment, len(self._equipment))

    def _priced(self, combinations: list[tuple[int, ...]], equipment: list[list[int]]) -> Choice:
        spent = [sum(self.goal.spent_on(self.offers[offer]) for offer in some) for some in combinations]
        value = [sum(self.goal.value_of(self.offers[offer]) for offer in some) for some in combinations]
        return Choice(combinations, np.array(spent, float), np.array(value, float), np.array(equipment, np.int64))

    def _cells(self, component: int, some: tuple[int, ...]) -> Cells:
        editor = self.offers.editor
        cells = editor.cells(self.offers.ids[component])
        for becomes in filter(None, (self.offers[offer].becomes for offer in some)):
            cells = editor.retyped(cells, becomes)
        return editor.with_type(cells)

    def _choice(self, component: int, combinations: list[tuple[int, ...]]) -> Choice:
        editor, study, rows = self.offers.editor, self.offers.study, []
        saved = self.offers.state.ends(component)[0] in self._saved

        def number(cells: Cells) -> int:
            equipment = describe(cells, study)
            return self._number(equipment._replace(saved=False) if equipment.saved and not saved else equipment)

        today = number(self._cells(component, ()))
        for some in combinations:
            row = [WIRE, today, WIRE]
            for offer in map(self.offers.__getitem__, some):
                if offer.becomes:
                    row[1] = number(self._cells(component, some))
                if offer.adds:
                    row[2 if offer.node == offer.ends[0] else 0] = number(
                        editor.with_type(editor.new_switch(offer.adds, False))
                    )
            rows.append(row)
        return self._priced(combinations, rows)

    def _add_tie(self, component: int, combinations: list[tuple[int, ...]]) -> None:
        """A switch beside a tie can only keep the tie's own faults away, so with such an offer those are left out."""
        beside = [some for some in combinations if not any(self.offers[offer].becomes for offer in some)]
        own = [some for some in combinations if all(self.offers[offer].becomes for offer in some)]
        shielded = any(self.offers[offer].adds for some in combinations for offer in some)
        if len(own) * len(beside) != len(combinations):  # one offer does both
            own, beside = combinations, [()]
        cells = [self._cells(component, some) for some in own]
        described = [describe(option, self.offers.study) for option in cells]
        rows = [[WIRE, self._number(Equipment(switching=one.switching) if shielded else one)] for one in described]
        hours = np.array([self._closing_hours(option) for option in cells])
        ratings = [rating_of(option, self.offers.study) for option in cells]
        self.ties.append(Tie(self._priced(own, rows), self.offers.state.ends(component), hours, ratings))
        if len(beside) > 1:
            self.unseen.append(self._priced(beside, [[WIRE]] * len(beside)))

    def _closing_hours(self, cells: Cells) -> float:
        return describe(cells, self.offers.study).switching if cells.get("transfer_probability", 1) > 0 else math.inf

    def _saved_fuses(self) -> set[int]:
        """The nodes below which a fuse can be saved today: the device upstream recloses, or is saved itself."""
        state, study, nodes = self.offers.state, self.offers.study, set()
        recloses, saving = (study.column("components", name) for name in ("recloses", "fuse_saving"))
        for node in state.order:
            device, above = state.feeding[node], state.parent[node] in nodes
            if (recloses[device] or (above and saving[device])) if state.is_protected(node) else above:
                nodes.add(node)
        return nodes

    def _protection_is_plain(self) -> bool:
        """Whether no fault that passes a device can be cheaper, or dearer, than the model takes it to be."""
        study, all_of = self.offers.study, list(self._equipment)
        temporary = any(one.temporary for one in all_of)
        # Past a device that sticks, another may clear the fault sooner.
        if temporary and any(one.sticks for one in all_of):
            return False
        # Whether a fuse is saved depends on the device above it, which a plan may change.
        types = [
            self.offers.editor.of_type(name)
            for name in {n for o in self.offers.all for n in (o.adds, o.becomes)}
            if name
        ]
        saving = study.column("components", "fuse_saving").any() or any(t.get("fuse_saving") == "yes" for t in types)
        protecting = [t for t in types if describe(t, study).protective or t.keys() & {"recloses", "fuse_saving"}]
        protecting += [{}] * any(offer.devices < 0 for offer in self.offers.all)
        if not (temporary and saving and protecting):
            return True
        fuses = np.flatnonzero(study.column("components", "fuse_saving")).tolist()
        all_saved = all(self.offers.state.ends(fuse)[0] in self._saved for fuse in fuses)
        return all_saved and all(t.get("kind") == "recloser" and t.get("recloses") != "no" for t in protecting)
