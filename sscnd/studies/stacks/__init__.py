"""Studies of several periods or futures at once."""

from sscnd.studies.stacks.hedge import hedge
from sscnd.studies.stacks.roadmap import roadmap

__all__ = ["hedge", "roadmap"]
