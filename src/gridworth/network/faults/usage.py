"""The ties that earlier failures hold closed, and the links and pieces that have mattered to a failure."""

from gridworth.jit import short_step, step
from gridworth.network.faults.workspace import Links, Pieces, Tops


@short_step
def forget_links(links: Links) -> None:
    links.count.stamp += 1
    links.count.used, links.count.moved = 0, 0.0


@short_step
def forget_tops(tops: Tops) -> None:
    tops.count.stamp += 1
    tops.count.tops = 0


@short_step
def note_link(links: Links, link: int) -> None:
    if links.link[link].stamp != links.count.stamp:
        links.link[link].stamp = links.count.stamp
        links.used[links.count.used] = link
        links.count.used += 1


@step
def note_tops(pieces: Pieces, tops: Tops) -> None:
    """Note the pieces of the failure that is being followed."""
    for index in range(pieces.count.held, pieces.count.pieces):
        top = pieces.piece[index].top
        if tops.stamp[top] != tops.count.stamp:
            tops.stamp[top], tops.top[tops.count.tops] = tops.count.stamp, top
            tops.count.tops += 1


@short_step
def keep_closed(links: Links, link: int) -> None:
    if not links.link[link].closed:
        links.link[link].closed = True
        links.held[links.count.held] = link
        links.count.held += 1


@short_step
def back_to_normal(pieces: Pieces, links: Links) -> None:
    """Nothing is out, and all ties are open."""
    for index in range(links.count.held):
        links.link[links.held[index]].closed = False
    pieces.count.held = links.count.held = 0
