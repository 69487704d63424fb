"""Commands that reports print, to be typed again."""

import re
import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tenantsim.analysis.tail import Question

SAVED = ("scenario.toml",)  # the file that `closing.repeat` prints


def _quoted(word: str) -> str:
    """In double quotes where those are safe, since Windows knows no others."""
    if re.fullmatch(r"[\w@+=:,./-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`!]|\\(\\|$)', word) else f'"{word}"'


def _flags(question: "Question") -> list[str]:
    """Levels are always written out: a flag is what tells `explain` that the path is a tail's."""
    pairs = [("--level", repr(level)) for level in question.asked_levels]
    pairs += [("--loss", repr(loss).removesuffix(".0")) for loss in question.losses]
    parts = {"--cause": question.cause, "--loan": question.loan, "--tranche": question.tranche}
    pairs += [(flag, name) for flag, name in parts.items() if name is not None]
    return [word for pair in pairs for word in pair]


def command(
    verb: str, source: Sequence[str], question: "Question | None" = None, path: int | None = None
) -> str:
    """`source` is INPUT and the options that settle the scenario."""
    words = [
        *source,
        *(_flags(question) if question else ()),
        *(() if path is None else ("--path", str(path))),
    ]
    return " ".join(["tenantsim", verb, *map(_quoted, words)])
