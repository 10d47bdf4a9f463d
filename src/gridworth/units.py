"""Rates are per year, and times are in hours."""

HOURS_PER_YEAR = 8760.0
