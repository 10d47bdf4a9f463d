"""The optimisers (`policy`, `schedule`, `investments`), and beside them what they share.

A question (`questions.py`, read it first) and a time limit (`deadline.py`) go in. Plans come out, each with a status, a
bound and a gap (`proof.py`). `highs.py` sets up and runs the solver. A new limit on plans starts in `questions.py`.
"""
