"""Comparing words as people type them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping

from sscnd.case import factors


def fold(name: str) -> str:
    """A name without its letter case, character width and extra spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def squash(word: str) -> str:
    """Only the letters and digits of a header or keyword, so that "Fixed-Cost" is "fixed_cost"."""
    return re.sub(r"[\W_]+", "", fold(word))


def spellings(aliases: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """The word that each squashed spelling stands for."""
    return {squash(alias): word for word, others in aliases.items() for alias in (word, *others)}


def _one_slip_apart(a: str, b: str) -> bool:
    """One letter added, dropped or changed, or two neighbours swapped."""
    start = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))
    a, b = a[start:], b[start:]
    return a[1:] in (b[1:], b) or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])


def misspelt(word: str, known: Iterable[str]) -> str | None:
    """The known word that this is very likely a slip for. Numbered and lettered siblings are not slips."""
    typed = squash(word)
    for candidate in known:
        right = squash(candidate)
        if typed == right:
            return candidate
        siblings = re.sub(r"\d|\b\w$", "", fold(word)) == re.sub(r"\d|\b\w$", "", fold(candidate))
        if siblings or len(right) < 4 or len(typed) < 3 or abs(len(typed) - len(right)) > 2:
            continue
        if _one_slip_apart(typed, right) or difflib.SequenceMatcher(None, typed, right).ratio() >= 0.87:
            return candidate
    return None


def suggest(word: str, known: Iterable[str], otherwise: str) -> str:
    """The fix for a word that is wrong in any case: its nearest known word, if one is near, then the advice."""
    by_fold = {fold(candidate): candidate for candidate in known}
    near = difflib.get_close_matches(fold(word)[:100], by_fold, n=1, cutoff=0.65)
    return f'Did you mean "{by_fold[near[0]]}"? {otherwise}' if near else otherwise


def listing(names: Iterable[object], most: int = 8) -> str:
    texts = [str(name) for name in names]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


ENERGY_WORDS = spellings({name: source.aliases for name, source in factors.ENERGY.items()})
TRANSPORT_WORDS = spellings({name: mode.aliases for name, mode in factors.TRANSPORT.items()})
