"""The ties that earlier failures hold closed, and the links and pieces that have mattered to a failure."""

from gridworth.jit import short_step, step
from gridworth.network.faults.workspace import Links, Pieces, Tops


@short_step
def forget_links(links: Links) -> None:
    links.counts.stamp += 1
    links.counts.used, links.counts.moved = 0, 0.0


@short_step
def forget_tops(tops: Tops) -> None:
    tops.counts.stamp += 1
    tops.counts.tops = 0


@short_step
def note_link(links: Links, link: int) -> None:
    if links.link[link].stamp != links.counts.stamp:
        links.link[link].stamp = links.counts.stamp
        links.used[links.counts.used] = link
        links.counts.used += 1


@step
def note_tops(pieces: Pieces, tops: Tops) -> None:
    """Note the pieces of the failure that is being followed."""
    for index in range(pieces.counts.held, pieces.counts.pieces):
        top = pieces.piece[index].top
        if tops.stamp[top] != tops.counts.stamp:
            tops.stamp[top], tops.top[tops.counts.tops] = tops.counts.stamp, top
            tops.counts.tops += 1


@short_step
def keep_closed(links: Links, link: int) -> None:
    if not links.link[link].closed:
        links.link[link].closed = True
        links.held[links.counts.held] = link
        links.counts.held += 1


@short_step
def back_to_normal(pieces: Pieces, links: Links) -> None:
    """Nothing is out, and all ties are open."""
    for index in range(links.counts.held):
        links.link[links.held[index]].closed = False
    pieces.counts.held = links.counts.held = 0
