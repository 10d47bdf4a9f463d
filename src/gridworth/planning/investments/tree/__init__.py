"""The tree model: single failures on radial feeders, with no limits, and its exact optimum by dynamic programming.

Offers and a goal go in; plans come out with a value that no plan beats in the full model. Read `channels.py` first, for
the model. `steps.py` turns the network into steps from the leaves up, `labels.py` carries partial plans through them,
and `sifting.py` drops those that cannot win in any context (`contexts.py`). `master.py` joins the feeders of a large
network, and `relaxation.py` chooses among these means.
"""
