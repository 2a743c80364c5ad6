import html
import json
import re

import pytest

from sscnd.report.escaping import file_name, for_csv, for_html, for_markdown, for_plotly, for_script
from tests.report.examples import ODD_NAMES

NAMES = (*ODD_NAMES, "a\\b", "Xi'an", '"quoted"', "&amp;", "{% raw %} {# #}")


@pytest.mark.parametrize("name", NAMES)
def test_markup_is_inert_and_reads_back_as_typed(name):
    for escaped in (for_html(name), for_plotly(name)):
        assert not set(escaped) & set("<>${}")
        assert html.unescape(escaped) == name
    assert not set(for_html(name)) & set("`\\\"'")


@pytest.mark.parametrize("name", NAMES)
def test_script_data_cannot_end_its_element_or_start_a_template_tag(name):
    script = for_script({name: [name]})
    assert not re.search(r"<|\{[{%#]", script)
    assert json.loads(script) == {name: [name]}


def test_markdown_loses_all_its_meaning():
    assert for_markdown("*a* $b$\n# [c](d)") == r"\*a\* \$b\$ \# \[c\]\(d\)"
    for trigger in (":smile:", "www.example.org", "a@example.org", "->", "--"):
        shown = for_markdown(trigger).replace("\\", "")
        assert trigger not in shown
        assert shown.replace("\u2060", "") == trigger


def test_csv_defuses_formulas_only():
    assert [for_csv(text) for text in ("=1", " +1", "-1", "@a", "a=1")] == ["'=1", "' +1", "'-1", "'@a", "a=1"]


@pytest.mark.parametrize(
    ("text", "name"),
    [("../a/b", "a-b.csv"), ("苏州: 2030?", "苏州- 2030.csv"), ("CON", "_CON.csv"), ("..", "design.csv")],
)
def test_file_names_hold_no_folder(text, name):
    assert file_name(text, "csv") == name


def test_long_file_names_fit_in_bytes():
    assert len(file_name("苏" * 300, "xlsx").encode()) < 255
