"""Which states can make an event worse. All other pairs are never looked at, which keeps order 2 linear in size."""

from gridworth.arrays import Ints
from gridworth.flat import sort
from gridworth.jit import short_step, step
from gridworth.network.faults.areas import first_barrier
from gridworth.network.faults.events import Events
from gridworth.network.faults.usage import note_link
from gridworth.network.faults.workspace import Links, Workspace
from gridworth.network.graph.tree import ROOT, Tree, fork_of, is_below
from gridworth.network.outages.states import States
from gridworth.network.restoration.limits import Limits

FOUND, SEEN = range(2)


@step
def find_partners(
    tree: Tree, events: Events, states: States, limits: Limits | None, work: Workspace, event: int, partners: Ints
) -> int:
    """List the states in partners[FOUND], in order, from what has mattered to the event alone. Returns how many."""
    links, stamp, count, steps = work.links, work.tops.counts.stamp, 0, 0
    for index in range(events.event[event].first_seed, events.event[event].end_seed):
        # The fault of a tie reaches both its sides, so what is out on either decides which devices trip.
        below = events.seed[index].vertex + 1
        at = tree.vertex[below].first_end
        if events.seed[index].far_node >= 0 and at < len(tree.ends) and tree.link[tree.ends[at].link].near == below:
            note_link(links, tree.ends[at].link)
    # States that feed loads along a new path, which the event may hit.
    for index in range(work.tops.counts.tops):
        top = work.tops.top[index]
        for at in range(tree.vertex[top].first_end, tree.vertex[tree.vertex[top].end].first_end):
            link, steps = tree.ends[at].link, steps + 4
            if states.first_user[link] < states.first_user[link + 1] and _reaches_into(
                tree, events, links, event, link
            ):
                for user in range(states.first_user[link], states.first_user[link + 1]):
                    count = _add(partners, count, states.user[user], stamp)
    for index in range(2 * links.counts.used):
        link = tree.link[links.used[index // 2]]
        end, branch = (link.far, link.far_branch) if index % 2 else (link.near, link.near_branch)
        v = end
        while v != ROOT:  # states that break the path from a link that the event uses up to its fork
            head = tree.vertex[v].head
            for at in range(states.first_top[head], states.first_top[v + 1]):
                piece = states.piece[states.top_piece[at]]
                if piece.top > link.fork or first_barrier(tree.vertex, tree.barrier, piece, link.fork) < 0:
                    count = _add(partners, count, states.top_state[at], stamp)
            steps += states.first_top[v + 1] - states.first_top[head]
            v = tree.vertex[head].parent
        if limits is not None and branch >= 0:  # states that move load onto the same path, where it may not carry both
            limit = limits.ratings.vertex[limits.area.counts.level]
            for at in range(tree.vertex[branch].first_end, tree.vertex[tree.vertex[branch].end].first_end):
                rival, shared, steps = tree.ends[at].link, fork_of(tree.vertex, end, tree.ends[at].vertex), steps + 4
                for user in range(
                    states.first_user[rival], states.first_user[rival + 1] * (tree.link[rival].fork < shared)
                ):
                    if limit[shared].headroom_above < links.counts.moved + states.state[states.user[user]].moved:
                        count = _add(partners, count, states.user[user], stamp)
    work.pieces.counts.effort += steps // 4
    sort(partners[FOUND], count)
    return count


@short_step
def _add(partners: Ints, count: int, state: int, stamp: int) -> int:
    if partners[SEEN, state] == stamp:
        return count
    partners[SEEN, state], partners[FOUND, count] = stamp, state
    return count + 1


@short_step
def _reaches_into(tree: Tree, events: Events, links: Links, event: int, loop: int) -> bool:
    """Whether the event begins below a branch of the loop, or uses a link that ends there.

    If not, it meets the loop at its fork alone, and how the loop is switched makes no difference.
    """
    about, near, far = events.event[event], tree.link[loop].near_branch, tree.link[loop].far_branch
    for index in range(about.first_seed - links.counts.used, about.end_seed):
        if index < about.first_seed:
            link = tree.link[links.used[about.first_seed - 1 - index]]
            a, b = link.near, link.far
        else:
            a, b = events.seed[index].vertex, events.seed[index].far_node
        for v in (a, b):
            if is_below(tree.vertex, near, v) or is_below(tree.vertex, far, v):
                return True
    return False
