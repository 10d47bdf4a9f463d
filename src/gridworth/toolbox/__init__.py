"""The calculations that surround a network study. Import each by name: `from gridworth.toolbox import markov`.

The modules are `blocks`, `markov`, `lcc`, `compare`, `rcm`, `regulation`, `spares`, `loading` and `bottlenecks`.
"""
