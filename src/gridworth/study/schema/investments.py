"""Offers to change the network."""

from gridworth.study.schema.base import Topic

TOPIC = Topic()
