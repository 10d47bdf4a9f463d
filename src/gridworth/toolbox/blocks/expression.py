"""A structure function written out, in which x[A] is 1 while A works and 0 otherwise."""

from collections import Counter
from collections.abc import Sequence

MOST_TERMS = 1_000

Sets = Sequence[Sequence[str]]


def multiplied_out(paths: Sets, names: Sequence[str]) -> str | None:
    """The fundamental form, with no powers since x·x = x; None if it has too many terms."""
    position = {name: at for at, name in enumerate(names)}
    terms: Counter[frozenset[int]] = Counter()
    for path in paths:
        # φ or p is φ + p − φ·p.
        members, before = frozenset(position[name] for name in path), list(terms.items())
        terms[members] += 1
        for term, factor in before:
            terms[term | members] -= factor
        terms = Counter({term: factor for term, factor in terms.items() if factor})
        if len(terms) > MOST_TERMS:
            return None
    written = []
    for term in sorted(terms, key=lambda term: (len(term), sorted(term))):
        factors = [str(abs(terms[term]))] * (abs(terms[term]) > 1) + [f"x[{names[at]}]" for at in sorted(term)]
        written.append(f"{'+' if terms[term] > 0 else '-'} {'*'.join(factors) or 1}")
    return " ".join(written).removeprefix("+ ") or "0"


def by_paths(paths: Sets) -> str:
    return "1 - " + "*".join("(1 - " + "*".join(f"x[{name}]" for name in path) + ")" for path in paths)


def by_cuts(cuts: Sets) -> str:
    return "*".join(f"x[{cut[0]}]" if len(cut) == 1 else f"({by_paths([[name] for name in cut])})" for cut in cuts)
