"""When two spellings are one tenant, and when they only may be."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache, lru_cache

from rapidfuzz.fuzz import ratio
from rapidfuzz.process import cpdist

from tenantsim.inputs.words import WORD, fold, phrases, plain

_SYSTEM_CODE = re.compile(
    r"(?:[(\[] ?#?(?:[a-z]{1,4}[-_ ]?)?\d{3,}[a-z]? ?[)\]]"  # (t0000011)
    r"|#\s?\d{3,}|(?: [-–|/] ?| )(?:[a-z]{1,3}-?\d{5,}|0\d{4,})| [-–|/] ?(?:[a-z]{1,3}-?\d{4}|\d{5,}))\W*$"
)
_DIGIT = re.compile(r"\d")
_SPACE = re.compile(r" (?!\d)|(?<!\d) ")  # but not between numbers: 1.1 is not 11
_MARKS = re.compile(r"\d+|\b(?:[a-z]{1,2}|[ivx]+)$")  # what sets Fund II and Block B apart
_NEAR = 88  # RapidFuzz's ratio, out of 100
_WINDOW = 6


@cache
def _legal_form() -> re.Pattern[str]:
    return re.compile(rf" (?:and )?{phrases('tenants', 'legal_forms').pattern.pattern}$")


def has_legal_form(name: str) -> bool:
    return _legal_form().search(_words(fold(without_code(name)))) is not None


def _is_placeholder(words: str) -> bool:
    return not words or phrases("tenants", "placeholders").is_all_of(words)


def _words(text: str) -> str:
    return " ".join(WORD.findall(text.replace("'", "").replace("’", "").replace("&", " and ")))


def without_code(name: str) -> str:
    """A name without a leading star or a trailing system code."""
    name = name.strip("* ") or name
    code = _SYSTEM_CODE.search(name.lower()) if len(name) < 300 and _DIGIT.search(name) else None
    if not code or _is_placeholder(_words(fold(name[: code.start()]))):
        return name
    return name[: code.start()].strip()


@lru_cache(maxsize=2**17)
def _stem(name: str) -> str:
    words = _words(fold(without_code(name)))
    for article in (words.removeprefix("the "), words.removesuffix(" the")):
        words = article if len(article) < len(words) and not _is_placeholder(article) else words
    while (form := _legal_form().search(words, max(len(words) - 40, 0))) and not _is_placeholder(
        words[: form.start()]
    ):
        words = words[: form.start()]
    return words


def tenant_key(name: str) -> str:
    """A name without its case, accents, spacing, punctuation, legal form and system code."""
    return _SPACE.sub("", _stem(name)) or name.casefold()


def _without_remarks(name: str) -> str:
    """A name without the trading name or the insolvency that follows it."""
    words = plain(name)
    remark = phrases("tenants", "trading_as").pattern.search(words, 1)
    remark = remark or phrases("rows", "insolvent").pattern.search(words, 1)
    return words[: remark.start()].replace(" s ", "s ") if remark else name  # Joe's is Joes


def near_matches(rents: Mapping[str, float]) -> dict[str, str]:
    """Among names with these rents, each that may be a misspelling → the largest of its like.

    Only names with the same numbers are compared, and each only with its neighbours in a few sort
    orders, so the work grows with the number of names and not with its square.
    """
    stems = {name: _stem(_without_remarks(name)) for name in rents}
    groups = defaultdict(list)
    for name, stem in stems.items():
        marks = _MARKS.findall(phrases("tenants", "descriptive").removed_from(stem))
        groups[tuple(marks)].append(name)
    leader = {name: name for name in rents}

    def find(name: str) -> str:
        while leader[name] != name:
            leader[name] = leader[leader[name]]
            name = leader[name]
        return name

    def join(first: str, second: str) -> None:
        larger, smaller = sorted((find(first), find(second)), key=lambda name: (-rents[name], name))
        leader[smaller] = larger

    spellings: tuple[Callable[[str], str], ...] = (
        lambda stem: stem.replace(" ", ""),
        lambda stem: stem.replace(" ", "")[::-1],
        lambda stem: "".join(sorted(_parties(stem))),
    )
    for names in (names for names in groups.values() if len(names) > 1):
        for spell in spellings:
            ordered = sorted((spell(stems[name]), name) for name in names)
            texts = [text for text, _ in ordered]
            for gap in range(1, min(_WINDOW, len(texts))):
                for index in cpdist(texts[:-gap], texts[gap:], scorer=ratio, score_cutoff=_NEAR).nonzero()[0]:
                    join(ordered[index][1], ordered[index + gap][1])
    return {name: find(name) for name in sorted(rents) if find(name) != name}


def _parties(stem: str) -> list[str]:
    """The joint tenants in a name, without the words that say little."""
    words = phrases("tenants", "descriptive").removed_from(
        phrases("tenants", "legal_forms").removed_from(stem)
    )
    return [party.replace(" ", "") for party in (words or stem).split(" and ")]
