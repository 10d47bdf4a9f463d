"""The supply graph with its ratings and loads, in kW."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridworth.arrays import Floats, Ints
from gridworth.network.restoration.ratings import planning_kw, stated_ratings
from gridworth.structure.flows import Flow
from gridworth.structure.searches import ROOT, Flags
from gridworth.structure.supply_graph import Supply, conducting
from gridworth.study import Study
from gridworth.toolbox._ratings import kvar_per_kw


class Grid:
    """`demand` is each vertex's load at a load factor of 1. `periods` maps each period to its load factor."""

    def __init__(self, study: Study, open_ties: bool) -> None:
        self.study = study
        self.supply = supply = Supply(study, conducting(study, open_ties), study.topology.source_node)
        factors = study.column("periods", "load_factor").tolist()
        self.periods: dict[str, float] = dict(zip(study.column("periods", "id"), factors, strict=True)) or {"year": 1.0}
        kw = planning_kw(study, 1.0)
        self.demand: Floats = np.bincount(supply.of_load, kw, supply.size).astype(float)
        self.power_factor = float(np.cos(np.arctan2(kw @ kvar_per_kw(study), kw.sum())))
        rating, delivers = (
            np.minimum(active, apparent * self.power_factor)
            for active, apparent in (stated_ratings(study, table) for table in ("components", "sources"))
        )
        self.carries = np.full(supply.size, np.inf)
        np.minimum.at(self.carries, supply.of_component, rating)
        self.fed: Floats = np.bincount(supply.of_source, delivers, supply.size).astype(float)
        self.all_ratings = float(sum(values[np.isfinite(values)].sum() for values in (rating, delivers)))
        self.can_fail: Flags = np.bincount(supply.of_component, minlength=supply.size) > 0
        self.name = np.full(supply.size, "", object)
        lowest_last = np.argsort(-rating, kind="stable")  # of the busbars of one node
        self.name[supply.of_component[lowest_last]] = study.column("components", "id")[lowest_last]

    def flow(self, takes: Floats, out: int | None = None, fed: Floats | None = None) -> Flow:
        carries = self.carries.copy()
        if out is not None:
            carries[out] = 0.0
        return Flow(self.supply, carries, self.fed if fed is None else fed, takes)

    def parts(self, kept: Flags) -> Ints:
        """A number for each connected part of the `kept` vertices; sources join nothing. -1 for the others."""
        first, second, size = self.supply.first, self.supply.second, self.supply.size
        joined = kept[first] & kept[second] & (first != ROOT)
        links = sparse.coo_array((np.ones(joined.sum()), (first[joined], second[joined])), (size, size))
        return np.where(kept, connected_components(links, directed=False)[1], -1)

    def without_source(self, out: Ints | list[int]) -> Flags:
        """The vertices that have no path to a source once those `out` are gone, with these themselves."""
        kept = np.ones(self.supply.size, bool)
        kept[out] = False
        part = self.parts(kept)
        return np.asarray(~kept | ~np.isin(part, part[self.supply.of_source]))

    def sources_at(self, vertices: Flags) -> list[str]:
        return list(self.study.column("sources", "id")[vertices[self.supply.of_source]])
