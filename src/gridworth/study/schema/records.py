"""What is learnt from records: how uncertain rates are, and costs as regulators set them."""

from gridworth.study.schema.base import Topic

TOPIC = Topic()
