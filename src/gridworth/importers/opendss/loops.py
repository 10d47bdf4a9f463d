"""Loops that are none, because their two ways carry different phases.

A study has no phases: to it, every loop is a second way of supply. So the banks are rejoined until every loop that is
left carries all the phases of its nodes. A load may then depend on more than it does in truth; on less only with a
warning.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from itertools import pairwise

from gridworth.importers.network import WARNING, Network
from gridworth.importers.opendss.banks import Bank
from gridworth.importers.opendss.conductors import Wiring, spread

Vertex = Bank | str
"""The tree of supply alternates between nodes and banks."""


def rejoin(banks: list[Bank], wiring: Wiring, kw_at: Mapping[str, float], network: Network) -> None:
    tree = _Tree(banks, wiring, network)
    tree.follow_phases()
    tree.reach_the_rest()
    tree.settle_loops(kw_at)


class _Tree:
    def __init__(self, banks: list[Bank], wiring: Wiring, network: Network) -> None:
        self.banks, self.wiring, self.network = banks, wiring, network
        sources = {wiring.node(frozenset({conductor})) for conductor in wiring.at_sources}
        self.parent: dict[Vertex, Vertex | None] = dict.fromkeys(sorted(filter(None, sources)))
        self.lacks_phases = {
            (bank, side)
            for bank in banks
            for side, node in enumerate(bank.nodes)
            if node not in sources and not wiring.phases_of[node] <= bank.carried(side)
        }

    def upwards(self, vertex: Vertex | None) -> Iterator[Vertex]:
        while vertex is not None:
            yield vertex
            vertex = self.parent[vertex]

    def is_joined(self, bank: Bank, node: str) -> bool:
        return self.parent[node] is bank or self.parent[bank] == node

    def detach(self, bank: Bank, side: int) -> str:
        bank.nodes[side] = node = self.network.new_node(f"end of {bank.name}", bank.nodes[side])
        self.parent[node] = bank
        return node

    def follow_phases(self) -> None:
        for number, start, side in spread(set(self.wiring.at_sources), [bank.closed_paths for bank in self.banks]):
            bank = self.banks[number]
            # A branch from one phase of a node to another is no bank, so that phase may have come unseen.
            if self.parent.setdefault(bank, bank.nodes[start]) not in self.parent:
                del self.parent[bank]
                continue
            self.parent.setdefault(bank.nodes[side], bank)
            if not self.is_joined(bank, bank.nodes[side]):
                self.put_in_series(bank, side)
            elif self.parent[bank] == bank.nodes[side]:
                self.tell_of_a_way_back(bank)

    def tell_of_a_way_back(self, bank: Bank) -> None:
        text = (
            "A branch brings a phase back to a bus that feeds it with another. A study cannot show that: the loads "
            "on that phase do not depend on the branch, as they should. Check its phases."
        )
        self.network.tell(WARNING, text, bank.name)

    def put_in_series(self, bank: Bank, side: int) -> None:
        """The bank brings a further phase to a node: let the node's first way of supply begin where this one ends."""
        second_way = list(self.upwards(bank))
        shared = set(second_way) & set(self.upwards(bank.nodes[side]))
        first_way = [item for item in self.upwards(bank.nodes[side]) if isinstance(item, Bank) and item not in shared]
        node_needs_it = bank not in self.upwards(bank.nodes[side])
        end = self.detach(bank, side)
        if first_way:
            head = first_way[-1]
            head.nodes[head.nodes.index(str(self.parent[head]))] = self.parent[head] = end
        elif node_needs_it:
            self.tell_of_a_way_back(bank)
        moved = [*first_way, *(item for item in second_way if isinstance(item, Bank) and item not in shared)]
        for item in moved:
            item.carries_others = True
        text = (
            "Phases that reach a bus by different ways and are used together there are put in series, with no "
            "ratings or impedances: a failure on the first way also interrupts the loads along the second."
        )
        self.network.tell("topology", text, *(item.name for item in moved))

    def reach_the_rest(self) -> None:
        """What feeds no conductor in the normal state. Ties come last, so that a closed loop holds none."""
        touching = defaultdict(list)
        for bank in self.banks:
            for side, node in enumerate(bank.nodes):
                touching[node].append((bank, side))
        waiting: deque[tuple[Vertex, Vertex]] = deque()

        def leave(vertex: Vertex) -> None:
            ends = touching[vertex] if isinstance(vertex, str) else [(vertex, n) for n in range(len(vertex.nodes))]
            for bank, side in ends:
                step = (bank.nodes[side] if bank is vertex else bank, vertex)
                (waiting.append if bank.units[0].is_open_at(side) else waiting.appendleft)(step)

        for vertex in list(self.parent):
            leave(vertex)
        while waiting:
            vertex, parent = waiting.popleft()
            if vertex not in self.parent:
                self.parent[vertex] = parent
                leave(vertex)

    def settle_loops(self, kw_at: Mapping[str, float]) -> None:
        behind: dict[Vertex, float] = {}
        for bank in filter(self.parent.__contains__, self.banks):
            for side, node in enumerate(bank.nodes):
                if self.is_joined(bank, node):
                    continue
                ways = self.ways_round(bank, node)
                narrows = [self.first_narrow(way) for way in ways]
                if all(narrow is None for narrow in narrows):
                    continue
                ends = [_end(*step) for way in ways for step in pairwise(way)]
                if ties := [tie for tie, at in ends if tie.units[0].is_open_at(at)]:
                    behind = behind or self.load_behind(kw_at)
                    # What lies before the first wider node has no phase that the tie lacks.
                    fed = (way[n] for way, n in zip(ways, narrows, strict=True) if n is not None and way[n] is not bank)
                    ties[0].tie_kw = max((behind.get(vertex, 0.0) for vertex in fed), default=0.0)
                else:
                    self.detach(bank, side)
                    text = "A closed loop that lacks a phase of the buses on it is no second supply, and is cut open."
                    self.network.tell("topology", text, bank.name)

    def ways_round(self, bank: Bank, node: str) -> list[list[Vertex]]:
        """From the bank up both sides of the loop that it closes. A node that feeds both sides is no part of it."""
        ways = [list(self.upwards(bank)), list(self.upwards(node))]
        top = None
        while ways[0] and ways[1] and ways[0][-1] == ways[1][-1]:
            top = ways[0].pop()
            ways[1].pop()
        ends: list[Vertex] = [top] if isinstance(top, Bank) else []
        return [ways[0] + ends, [bank, *ways[1], *ends]]

    def first_narrow(self, way: list[Vertex]) -> int | None:
        return next((n for n, step in enumerate(pairwise(way)) if _end(*step) in self.lacks_phases), None)

    def load_behind(self, kw_at: Mapping[str, float]) -> dict[Vertex, float]:
        children = defaultdict(list)
        for vertex, parent in self.parent.items():
            children[parent].append(vertex)
        order = list(children[None])
        for vertex in order:
            order += children[vertex]
        behind: dict[Vertex, float] = {}
        for vertex in reversed(order):
            own = kw_at.get(vertex, 0.0) if isinstance(vertex, str) else 0.0
            behind[vertex] = own + sum(behind[child] for child in children[vertex])
        return behind


def _end(one: Vertex, other: Vertex) -> tuple[Bank, int]:
    """The bank and the side at which two neighbours in the tree meet."""
    if isinstance(one, Bank):
        return one, one.nodes.index(str(other))
    return _end(other, one)
