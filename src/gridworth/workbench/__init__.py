"""The workbench: a local server, and the page in `assets`. In go a study and a user's changes; out come their effects.

It calls only the public names of `gridworth`. Read `session.py` first, for the state, and then `routes.py`.
`guards.py` decides who may ask, and `jobs.py` runs what takes long in `worker.py`, a process that can be stopped.
"""

from gridworth.workbench.serving import serve

__all__ = ["serve"]
