"""From the entries that the events leave to the distinct states, their causes, and the indexes that find them."""

import numpy as np

from gridworth.arrays import Floats
from gridworth.flat import Records, owners_of, records, spans, starts_of
from gridworth.network.faults.workspace import PIECE
from gridworth.network.graph.meshes import mesh_numbers
from gridworth.network.graph.tree import Tree
from gridworth.network.outages.causes import Causes
from gridworth.network.outages.grouping import likely_share, sum_by_group
from gridworth.network.outages.model import MEMBER, Groups
from gridworth.network.outages.states import ENTRY, NUMBERS_OF_PIECE, STANDBY, STATE, States


def tabulate_states(
    tree: Tree, causes: Causes, members: Groups, parts: list[tuple[Records, Floats]]
) -> tuple[States, Groups]:
    """States are numbered as they first appear, so that those along a feeder follow each other."""
    entry = np.concatenate([np.zeros(0, ENTRY), *(part[0] for part in parts)], dtype=ENTRY)
    numbers = np.concatenate([np.zeros(0), *(part[1] for part in parts)])
    sizes = np.array([[len(part[0]), len(part[1])] for part in parts], np.int64).reshape(-1, 2)
    offset = np.repeat(np.cumsum(sizes[:, 1]) - sizes[:, 1], sizes[:, 0])
    ends = [entry[name] + offset for name in ("pieces_end", "links_end", "bounds_end")]
    _, first, of_entry = np.unique(entry["signature"], return_index=True, return_inverse=True)
    of_entry, first = np.argsort(np.argsort(first))[of_entry], np.sort(first)
    lists = [spans(a[first], b[first]) for a, b in zip([np.append(0, ends[2]), *ends], ends, strict=False)]
    piece_numbers, link, bounds = (numbers[at] for at, _ in lists)
    columns = piece_numbers.reshape(-1, NUMBERS_OF_PIECE).T
    piece = records(PIECE, **dict(zip(("top", "end", "bounded_by", "role", "threshold"), columns, strict=True)))
    first_piece, first_link, first_bound = (starts_of(owner, len(first)) for _, owner in lists)
    state = records(STATE, first_piece=first_piece // NUMBERS_OF_PIECE, first_link=first_link, first_bound=first_bound)

    position, owner = spans(members.start[entry["event"]], members.start[entry["event"] + 1])
    member, own = members.members[position], entry[owner]
    member = records(
        MEMBER,
        cause=member["cause"],
        share=member["share"] * own["probability"],
        shortest=own["shortest"],
        longest=own["longest"],
    )
    groups = Groups(starts_of(of_entry[owner], len(first)), member[np.argsort(of_entry[owner], kind="stable")])
    of_piece, link = owners_of(state["first_piece"]), link.astype(np.int64)
    if len(first):
        state["moved"][:-1], state["share"][:-1] = entry["moved"][first], sum_by_group(groups, likely_share(causes))
        _describe(tree, piece, of_piece, state)
    user, top_piece = (
        owners_of(state["first_link"])[np.argsort(link, kind="stable")],
        np.argsort(piece["top"], kind="stable"),
    )
    first_user, first_top = starts_of(link, len(tree.link)), starts_of(piece["top"], len(tree.vertex))
    return States(
        state, piece, link, bounds.astype(np.int64), first_user, user, first_top, top_piece, of_piece[top_piece]
    ), groups


def _describe(tree: Tree, piece: Records, of_piece: np.ndarray, state: Records) -> None:
    first_load = tree.vertex["first_load"]
    np.maximum.at(state["loads"], of_piece, first_load[piece["end"]] - first_load[piece["top"]])
    np.maximum.at(state["mesh"], of_piece, mesh_numbers(tree)[piece["top"]] + 1)
    state["mesh"][of_piece[piece["top"] >= tree.first_dark]] = STANDBY
