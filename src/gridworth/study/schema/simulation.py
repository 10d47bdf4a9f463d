"""What only the simulation uses."""

from gridworth.study.schema.base import Topic

TOPIC = Topic()
