"""Which components matter most. In goes a study or its OutageModel; out come ranked tables.

Read `components.py` first, for `rank`. `switches.py`, `outages.py` (security), `cuts.py` and `contributions.py` each
give one other result.
"""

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
