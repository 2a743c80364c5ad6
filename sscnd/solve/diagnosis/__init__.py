"""Why no network exists, in the planner's words: by direct checks, and then by an elastic solve."""

from sscnd.solve.diagnosis.direct import direct_reasons
from sscnd.solve.diagnosis.elastic import elastic_reasons

__all__ = ["direct_reasons", "elastic_reasons"]
