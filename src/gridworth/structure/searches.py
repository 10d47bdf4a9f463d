"""Searches of an undirected graph from its vertex 0, with some vertices taken out."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gridworth.arrays import Ints
from gridworth.flat import starts_of
from gridworth.jit import kernel

Flags: TypeAlias = NDArray[np.bool_]

ROOT = 0
NONE = -1


class Graph(NamedTuple):
    """The neighbours of vertex v are adjacent[start[v]:start[v + 1]]."""

    start: Ints
    adjacent: Ints


class Tree(NamedTuple):
    order: Ints  # the vertices that were reached, each after its parent
    parent: Ints  # NONE for the root and for what was not reached


def make_graph(size: int, first: Ints, second: Ints) -> Graph:
    tails, heads = np.concatenate([first, second]), np.concatenate([second, first])
    return Graph(starts_of(tails, size), heads[np.argsort(tails, kind="stable")].astype(np.int64))


@kernel
def dominators(graph: Graph, first_out: int, second_out: int) -> tuple[Tree, Ints]:
    """The tree in which a vertex's ancestors are those on *every* path to it; and each vertex's biconnected block.

    A block is named by one of its vertices. They share one parent, its head, which is not counted among them.
    """
    size = len(graph.start) - 1
    order, parent, block = np.zeros(size, np.int64), np.full(size, NONE), np.full(size, NONE)
    entered, low, cursor = np.full(size, NONE), np.zeros(size, np.int64), graph.start.copy()
    entered[ROOT], count, vertex = 0, 1, ROOT
    while vertex != NONE:
        if cursor[vertex] == graph.start[vertex + 1]:
            if parent[vertex] != NONE:
                low[parent[vertex]] = min(low[parent[vertex]], low[vertex])
            vertex = parent[vertex]
            continue
        other = graph.adjacent[cursor[vertex]]
        cursor[vertex] += 1
        if entered[other] != NONE:
            low[vertex] = min(low[vertex], entered[other])
        elif other != first_out and other != second_out:
            order[count], parent[other], entered[other], low[other] = other, vertex, count, count
            vertex, count = other, count + 1
    for vertex in order[1:count]:
        above = parent[vertex]
        if low[vertex] >= entered[above]:
            block[vertex] = vertex
        else:
            block[vertex], parent[vertex] = block[above], parent[above]
    return Tree(order[:count], parent), block


@kernel
def shortest_paths(graph: Graph, out: int) -> Tree:
    size = len(graph.start) - 1
    order, parent = np.zeros(size, np.int64), np.full(size, NONE)
    done, count = 0, 1
    while done < count:
        vertex = order[done]
        done += 1
        for other in graph.adjacent[graph.start[vertex] : graph.start[vertex + 1]]:
            if parent[other] == NONE and other != ROOT and other != out:
                order[count], parent[other] = other, vertex
                count += 1
    return Tree(order[:count], parent)


@kernel
def sums_above(tree: Tree, weight: Ints) -> tuple[Ints, Ints]:
    """For each vertex, the total weight of its ancestors, and the nearest of them that has any."""
    total, nearest = np.zeros(len(weight), np.int64), np.full(len(weight), NONE)
    for vertex in tree.order[1:]:
        above = tree.parent[vertex]
        total[vertex] = total[above] + weight[above]
        nearest[vertex] = above if weight[above] else nearest[above]
    return total, nearest


@kernel
def sums_below(tree: Tree, weight: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each vertex, its own weight with that of its descendants."""
    total = weight.copy()
    for position in range(len(tree.order) - 1, 0, -1):
        vertex = tree.order[position]
        total[tree.parent[vertex]] += total[vertex]
    return total


@kernel
def climb(nearest: Ints, vertices: Ints, steps: int) -> tuple[Ints, Ints]:
    """All that `nearest` leads to from each of `vertices`, as (position in `vertices`, vertex); `steps` at most."""
    position, found = np.empty(steps, np.int64), np.empty(steps, np.int64)
    count = 0
    for at in range(len(vertices)):
        vertex = nearest[vertices[at]]
        while vertex != NONE:
            position[count], found[count] = at, vertex
            vertex, count = nearest[vertex], count + 1
    return position[:count], found[:count]
