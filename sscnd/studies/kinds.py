"""Every study, by the name under which a run stores it."""

from collections.abc import Callable

from sscnd.studies.study import Study

STUDIES: dict[str, Callable[..., Study]] = {}
