"""The one comparison that settles most steps: all that is moved fits within what each loop in use has to spare."""

import math

import numpy as np

from gridworth.jit import step
from gridworth.network.faults.areas import locate
from gridworth.network.faults.workspace import Islands, Links, Pieces
from gridworth.network.graph.tree import Tree
from gridworth.network.restoration.islands import is_supplied
from gridworth.network.restoration.limits import Ratings


@step
def surely_fits(tree: Tree, ratings: Ratings, level: int, pieces: Pieces, islands: Islands, links: Links) -> bool:
    """Whether the supply that was last found is within all limits. Notes in `links` how much power it moves."""
    limit, active, reactive, headroom = ratings.vertex[level], 0.0, 0.0, np.inf
    for index in range(pieces.counts.pieces):
        top = pieces.piece[index].top
        above = locate(tree, pieces, tree.vertex[top].parent)
        if above > 0 and is_supplied(islands, above):
            active, reactive = active - limit[top].active, reactive - limit[top].reactive
        if limit[top].stressed:
            headroom = -1.0
    for index in range(1, islands.counts.islands):
        island = islands.island[index]
        if is_supplied(islands, island.root):
            active, reactive = active + limit[island.root].active, reactive + limit[island.root].reactive
            if island.loads > 0:
                headroom = min(headroom, ratings.headroom[level, island.via])
    moved = math.sqrt(active * active + reactive * reactive)
    links.counts.moved = max(links.counts.moved, moved)
    return moved <= headroom
