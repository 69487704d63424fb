"""Everything in promised.toml still exists. Additions pass; a removal or a new name fails."""

import ast
import re
import tomllib
from pathlib import Path

import pytest

import tenantsim as ts
from tests.release import surface
from tests.support.cli import ROOT

PROMISED = tomllib.loads(Path(__file__).with_name("promised.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in PROMISED for name in PROMISED[kind]])
def test_nothing_promised_is_missing(kind, name):
    assert set(PROMISED[kind][name].split()) - getattr(surface, kind)(name) == set()


def test_errors_and_warnings_keep_their_bases():
    assert issubclass(ts.InputError, ValueError) and issubclass(ts.TenantsimWarning, UserWarning)


def test_type_checkers_are_shown_what_users_get():
    blocks = [node for node in ast.parse(Path(ts.__file__).read_bytes()).body if isinstance(node, ast.If)]
    shown = {}
    exec(ast.unparse(blocks[0].body), {}, shown)
    assert shown == {name: getattr(ts, name) for name in ts.__all__}


def test_the_docs_name_every_promised_flag_and_export():
    commands, api = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("commands.md", "api.md"))
    flags = {flag for words in PROMISED["flags"].values() for flag in words.split()}
    assert flags - set(re.findall(r"--[\w-]+", commands)) == set()
    assert set(ts.__all__) - set(re.findall(r"`(\w+)", api)) == set()
