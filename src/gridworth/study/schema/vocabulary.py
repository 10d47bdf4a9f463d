"""What people type in place of the schema's words. Case, spaces, punctuation and a plural s do not matter."""

_KINDS = {
    "line": "line, overhead line, overhead, OHL, OH, OH line, overhead conductor, conductor, aerial line, "
    "line segment, line section, MV line, LV line, bare conductor, covered conductor, "
    "luftledning, ledning, Freileitung, Leitung",
    "cable": "cable, underground cable, underground, underground line, UG, UGC, UG cable, submarine cable, sea cable, "
    "aerial cable, XLPE, XLPE cable, PILC, PILC cable, MV cable, LV cable, kabel, jordkabel, Erdkabel",
    "transformer": "transformer, trafo, xfmr, xfrm, TX, power transformer, distribution transformer, transformator, "
    "two-winding transformer",
    "busbar": "busbar, bus, bus section, busbar section, samlingsskena, samleskinne, Sammelschiene",
    "breaker": "breaker, circuit breaker, CB, VCB, feeder breaker, vacuum circuit breaker, brytare, effektbrytare, "
    "effektbryter, Leistungsschalter",
    "recloser": "recloser, auto recloser, automatic recloser, automatic circuit recloser, ACR, reclosing breaker",
    "fuse": "fuse, cutout, fuse cutout, fused cutout, drop-out fuse, expulsion fuse, fuse switch, switch fuse, "
    "säkring, sikring, Sicherung",
    "disconnector": "disconnector, switch, switches, disconnect, disconnect switch, isolator, isolating switch, load "
    "break switch, load switch, LBS, air break switch, ABS, switch disconnector, sectionalizer, sectionaliser, "
    "sectionalizing switch, sectionalising switch, frånskiljare, lastfrånskiljare, skillebryter, Trennschalter, "
    "Trenner, Lasttrennschalter",
}
# Not "tie" or "tie switch": they say that the switch is open, which a kind would drop.

_STATES = {"yes": "open, normally open, NO, N.O., N.O, N/O", "no": "closed, normally closed, NC, N.C., N.C, N/C"}

SYNONYMS = {
    name: tuple((word, meaning) for meaning, words in meanings.items() for word in words.split(", "))
    for name, meanings in (("kind", _KINDS), ("normally_open", _STATES))
}

# Other headings. One of a column with a unit is taken only with a unit after it.
ALIASES = {
    ("components", "from"): ("from node", "from bus", "start node", "node 1", "bus 1"),
    ("components", "to"): ("to node", "to bus", "end node", "node 2", "bus 2"),
    ("components", "length_km"): ("line length", "section length", "segment length", "len"),
    ("components", "repair_hours"): ("mttr", "mean repair time"),
    ("sources", "node"): ("bus",),
    ("loads", "node"): ("bus",),
    ("loads", "customers"): ("number of customers", "no of customers", "customer count"),
    ("loads", "average_kw"): ("average load", "mean load", "avg load"),
    ("loads", "peak_kw"): ("peak load", "peak demand"),
}
