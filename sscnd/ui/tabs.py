"""Tabs of which only the open one is drawn."""

from collections.abc import Callable, Mapping
from typing import ParamSpec

import streamlit as st

P = ParamSpec("P")


def show_tabs(key: str, views: Mapping[str, Callable[P, None]], *args: P.args, **kwargs: P.kwargs) -> None:
    """A tab for each view, which is called with the further arguments."""
    for tab, view in zip(st.tabs(list(views), key=key, on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                view(*args, **kwargs)
