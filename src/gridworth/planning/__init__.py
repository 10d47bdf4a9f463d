"""The optimisers, `policy` and `schedule`, and beside them what they share."""
