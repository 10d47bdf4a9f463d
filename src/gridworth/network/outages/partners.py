"""Which states can make an event worse. All other pairs are never looked at, which keeps order 2 linear in size."""

from gridworth.arrays import Ints
from gridworth.flat import sort
from gridworth.jit import short_step, step
from gridworth.network.faults.areas import first_barrier
from gridworth.network.faults.workspace import LINKS, TOPS, Workspace, note_link
from gridworth.network.graph.tree import ROOT, Tree, fork_of, is_below
from gridworth.network.outages.events import Events
from gridworth.network.outages.states import States
from gridworth.network.restoration.flow import Limits

FOUND, SEEN = range(2)


@step
def find_partners(
    tree: Tree, events: Events, states: States, work: Workspace, limits: Limits | None, event: int, partners: Ints
) -> int:
    """List the states in partners[FOUND], in order, from what has mattered to the event alone. Returns how many."""
    now, count = work.now[0], 0
    for index in range(events.event[event].first_seed, events.event[event].end_seed):
        # The fault of a tie reaches both its sides, so what is out on either decides which devices trip.
        below = events.seed[index].vertex + 1
        at = tree.vertex[below].first_end
        if events.seed[index].far_node >= 0 and at < len(tree.ends) and tree.link[tree.ends[at].link].near == below:
            note_link(work, tree.ends[at].link)
    # States that feed loads along a new path, which the event may hit.
    for index in range(now.tops):
        top = work.lists[TOPS, index]
        for at in range(tree.vertex[top].first_end, tree.vertex[tree.vertex[top].end].first_end):
            link = tree.ends[at].link
            if states.first_user[link] < states.first_user[link + 1] and _reaches_into(tree, events, work, event, link):
                for user in range(states.first_user[link], states.first_user[link + 1]):
                    count = _add(partners, count, states.user[user], now.stamp)
    for index in range(now.links):
        link = tree.link[work.lists[LINKS, index]]
        for v, branch in ((link.near, link.near_branch), (link.far, link.far_branch)):
            count = _add_on_path(tree, states, work, v, link.fork, partners, count)
            if limits is not None:
                count = _add_rivals(tree, states, work, limits, v, branch, partners, count)
    sort(partners[FOUND], count)
    return count


@short_step
def _add(partners: Ints, count: int, state: int, stamp: int) -> int:
    if partners[SEEN, state] == stamp:
        return count
    partners[SEEN, state], partners[FOUND, count] = stamp, state
    return count + 1


@short_step
def _reaches_into(tree: Tree, events: Events, work: Workspace, event: int, loop: int) -> bool:
    """Whether the event begins below a branch of the loop, or uses a link that ends there.

    If not, it meets the loop at its fork alone, and how the loop is switched makes no difference.
    """
    now, about = work.now[0], events.event[event]
    near, far = tree.link[loop].near_branch, tree.link[loop].far_branch
    for index in range(about.first_seed - now.links, about.end_seed):
        now.effort += 1
        if index < about.first_seed:
            link = tree.link[work.lists[LINKS, about.first_seed - 1 - index]]
            a, b = link.near, link.far
        else:
            a, b = events.seed[index].vertex, events.seed[index].far_node
        for v in (a, b):
            if is_below(tree.vertex, near, v) or is_below(tree.vertex, far, v):
                return True
    return False


@step
def _add_on_path(tree: Tree, states: States, work: Workspace, v: int, fork: int, partners: Ints, count: int) -> int:
    """States that break the path from a link that the event uses up to its fork."""
    now = work.now[0]
    while v != ROOT:
        head = tree.vertex[v].head
        for at in range(states.first_top[head], states.first_top[v + 1]):
            piece = states.top_piece[at]
            if (
                states.piece[piece].top > fork
                or first_barrier(tree.vertex, tree.barrier, states.piece, piece, fork) < 0
            ):
                count = _add(partners, count, states.top_state[at], now.stamp)
        now.effort += (states.first_top[v + 1] - states.first_top[head]) // 4
        v = tree.vertex[head].parent
    return count


@step
def _add_rivals(
    tree: Tree, states: States, work: Workspace, limits: Limits, v: int, branch: int, partners: Ints, count: int
) -> int:
    """States that move load onto the same path, where it may not carry both."""
    now = work.now[0]
    if branch < 0:
        return count
    for at in range(tree.vertex[branch].first_end, tree.vertex[tree.vertex[branch].end].first_end):
        end = tree.ends[at]
        shared = fork_of(tree.vertex, v, end.vertex)
        now.effort += 1
        if tree.link[end.link].fork < shared:
            for user in range(states.first_user[end.link], states.first_user[end.link + 1]):
                if limits.vertex[shared].headroom_above < now.moved + states.state[states.user[user]].moved:
                    count = _add(partners, count, states.user[user], now.stamp)
    return count
