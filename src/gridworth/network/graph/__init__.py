"""From a study's tables to a numbered tree, its feeders and its regions. Read `tree.py` first."""
