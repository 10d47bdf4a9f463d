"""Load and system indices."""
