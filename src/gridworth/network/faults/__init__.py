"""From a failure to what trips and what is isolated. Read `response.py` first."""
