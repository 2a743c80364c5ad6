"""Wording that every layer shares, kept apart so that a search's processes need not load the reader for it."""

from collections.abc import Sequence


def with_and(phrases: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(phrases[:-1]), *phrases[-1:])))
