"""Every `python` and `console` block in the README and docs/ runs as written, and no link is broken."""

import re
import shlex
import shutil
import textwrap

import pytest

from tests.support.cli import ROOT, invoke

PAGES = {page.name: page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.M | re.S)


def examples(page):
    """Each block's language, its text, and the line of the page above it."""
    text = page.read_text(encoding="utf-8")
    return [
        (block[1], textwrap.dedent(block[2]), text.count("\n", 0, block.start(2)))
        for block in BLOCK.finditer(text)
        if block[1] in ("python", "console")
    ]


def run_commands(text):
    commands = re.findall(r"^\$ (.*)", text.replace("\\\n", " "), re.M)
    assert commands, f"a console block needs a `$ ` line: {text}"
    for command in commands:
        program, *arguments = shlex.split(command, comments=True)
        assert program == "tenantsim", f"other programs belong in an sh block: {command}"
        outcome = invoke(*arguments)
        assert outcome.code == 0 and outcome.out, f"{command}\n{outcome.err}"


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if examples(page)])
def test_examples_run(name, tmp_path, monkeypatch):
    """A page's blocks run in order, and share their variables and files."""
    for folder in ("portfolios", "scenarios"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    variables = {"__name__": "__main__"}
    for language, text, line in examples(PAGES[name]):
        if language == "console":
            run_commands(text)
        else:
            exec(compile("\n" * line + text, PAGES[name], "exec"), variables)


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    titles = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def test_links_lead_somewhere():
    broken = []
    for name, page in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose(page)):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{name}: {file}#{anchor}")
    assert broken == []
