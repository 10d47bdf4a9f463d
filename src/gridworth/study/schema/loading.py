"""Failure rates that rise with loading, and spares."""

from gridworth.study.schema.base import Topic

TOPIC = Topic()
