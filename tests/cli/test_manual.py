"""The manual keeps up with the commands and with its own pages."""

import re
import shlex

import click
import pytest
from conftest import ROOT

from pbee.cli import main

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_every_command_shown_has_its_options():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES).replace("\\\n", " ")
    shown = [shlex.split(line, comments=True) for line in re.findall(r"^    pbee (.*)$", text, re.M)]
    assert len(shown) > 30
    for name, *arguments in shown:
        context = click.Context(main.commands[name])
        assert context.command.make_parser(context).parse_args(arguments)[1] == [], name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            heads = re.findall(r"^#+ (.*)$", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", head.lower()).replace(" ", "-") for head in heads]
