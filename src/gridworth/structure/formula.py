"""The decision diagram of gates that share parts, and so cannot be solved one at a time."""

from collections.abc import Container, Hashable, Sequence

from gridworth.structure.decision_diagram import FAILS, MAX_STATES, WORKS, Diagram, TooComplexError, unfold
from gridworth.structure.gates import Gate, Part

_Choice = tuple[int, int, int]


def formula_diagram(top: Gate, independent: Container[Part]) -> tuple[Diagram, list[Part]]:
    """The diagram of `top` over the `independent` parts below it, and those parts in the order of its layers."""
    table = _Table()
    variables: list[Part] = []
    node_of: dict[Part, int] = {}
    pending: list[Part] = [top]
    while pending:
        part = pending.pop()
        if part in node_of:
            continue
        if not isinstance(part, Gate) or (part is not top and part in independent):
            node_of[part] = table.node(len(variables), FAILS, WORKS)
            variables.append(part)
        elif missing := [below for below in part.parts if below not in node_of]:
            pending += [part, *reversed(missing)]
        else:
            node_of[part] = table.gate(part.rule, [node_of[below] for below in part.parts])

    def step(level: int, node: int) -> tuple[Hashable, Hashable]:
        return table.branches(node, level)

    return unfold(len(variables), step, node_of[top]), variables


class _Table:
    """Functions as shared nodes (level, if it fails, if it works), with no two alike."""

    def __init__(self) -> None:
        self.nodes = [(MAX_STATES, FAILS, FAILS), (MAX_STATES, WORKS, WORKS)]
        self.numbers: dict[_Choice, int] = {}
        self.chosen: dict[_Choice, int] = {}

    def node(self, level: int, fails: int, works: int) -> int:
        if fails == works:
            return fails
        number = self.numbers.setdefault((level, fails, works), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append((level, fails, works))
        return number

    def branches(self, node: int, level: int) -> tuple[int, int]:
        own, fails, works = self.nodes[node]
        return (fails, works) if own == level else (node, node)

    def gate(self, rule: int | Diagram, parts: Sequence[int]) -> int:
        """Built from the last part to the first, so that each step adds to the top of what is there."""
        if isinstance(rule, Diagram):
            nodes = [FAILS, WORKS]
            for layer, part in zip(reversed(rule.layers), reversed(parts), strict=True):
                nodes = [self.choose((part, nodes[fails], nodes[works])) for fails, works in layer.tolist()]
            return nodes[rule.root]
        at_least = [WORKS] + [FAILS] * rule
        for done, part in enumerate(reversed(parts), start=1):
            for count in range(min(rule, done), max(0, rule - (len(parts) - done) - 1), -1):
                at_least[count] = self.choose((part, at_least[count], at_least[count - 1]))
        return at_least[rule]

    def choose(self, choice: _Choice) -> int:
        """The function that equals the second where the first fails, and the third where it works."""
        pending = [choice]
        while (answer := self._known(choice)) is None:
            current = pending[-1]
            level = min(self.nodes[node][0] for node in current)
            test, otherwise, then = (self.branches(node, level) for node in current)
            low, high = (test[0], otherwise[0], then[0]), (test[1], otherwise[1], then[1])
            if (fails := self._known(low)) is None:
                pending.append(low)
            elif (works := self._known(high)) is None:
                pending.append(high)
            else:
                self.chosen[pending.pop()] = self.node(level, fails, works)
                if len(self.chosen) > MAX_STATES // 2:
                    raise TooComplexError
        return answer

    def _known(self, choice: _Choice) -> int | None:
        test, otherwise, then = choice
        if test == FAILS or otherwise == then:
            return otherwise
        if test == WORKS:
            return then
        return test if (otherwise, then) == (FAILS, WORKS) else self.chosen.get(choice)
