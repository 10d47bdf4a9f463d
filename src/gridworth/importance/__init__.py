"""Which components matter most."""

from gridworth.importance.classic import LoadRanking
from gridworth.importance.components import Ranking, rank
from gridworth.importance.contributions import LoadCauses, load_causes
from gridworth.importance.cuts import CutSets, cut_sets
from gridworth.importance.outages import Security, security
from gridworth.importance.switches import SwitchRanking, rank_switches

__all__ = [
    "CutSets",
    "LoadCauses",
    "LoadRanking",
    "Ranking",
    "Security",
    "SwitchRanking",
    "cut_sets",
    "load_causes",
    "rank",
    "rank_switches",
    "security",
]
