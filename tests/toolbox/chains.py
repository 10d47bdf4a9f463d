"""Making chains, and solving them slowly in exact fractions."""

from fractions import Fraction

import pandas as pd

from gridworth.toolbox.markov import Chain


def table(rows, weight="rate"):
    return pd.DataFrame(rows, columns=["from", "to", weight, "cost"][: len(rows[0])])


def chain(rows, **options):
    return Chain(table(rows, "probability" if options.get("discrete") else "rate"), **options)


def by_id(frame, column):
    return dict(zip(frame["id"], frame[column], strict=True))


def solve_exactly(matrix, right):
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    for at in range(len(rows)):
        pivot = next(below for below in range(at, len(rows)) if rows[below][at])
        rows[at], rows[pivot] = rows[pivot], rows[at]
        rows[at] = [cell / rows[at][at] for cell in rows[at]]
        for other, row in enumerate(rows):
            if other != at:
                rows[other] = [cell - row[at] * top for cell, top in zip(row, rows[at], strict=True)]
    return [row[-1] for row in rows]


def exact_generator(rows, size):
    matrix = [[Fraction(0)] * size for _ in range(size)]
    for origin, target, rate in rows:
        matrix[origin][target] += Fraction(rate)
        matrix[origin][origin] -= Fraction(rate)
    return matrix


def exact_steady_state(rows, size):
    balances = [list(column) for column in zip(*exact_generator(rows, size), strict=True)]
    return [float(p) for p in solve_exactly([*balances[1:], [Fraction(1)] * size], [0] * (size - 1) + [1])]


def exact_time_to_last_state(rows, size):
    matrix = [row[:-1] for row in exact_generator(rows, size)[:-1]]
    return float(solve_exactly(matrix, [-1] * (size - 1))[0])


def stiff_rows(random, size):
    """A ring and some chords, with rates 24 orders of magnitude apart."""
    ends = [(state, (state + 1) % size) for state in range(size)] + random.integers(size, size=(size, 2)).tolist()
    return [(origin, target, 10 ** random.uniform(-15, 9)) for origin, target in ends]
