import pytest

from tenantsim.model.errors import unknown
from tenantsim.model.ratings import CLASSES


@pytest.mark.parametrize(
    ("name", "choices", "meant"),
    [
        ("BBBB", CLASSES, "BBB"),
        ("aaaa", CLASSES, "AAA"),
        ("CC", CLASSES, "CCC"),
        ("Acme", ["Acne Co", "Acme Stores Holdings Ltd"], "Acme Stores Holdings Ltd"),
        ("void_months", ["free_months", "void_min_months", "term_years"], "void_min_months"),
    ],
)
def test_the_nearest_choice_is_suggested(name, choices, meant):
    assert unknown("class", name, choices) == f"unknown class {name!r}. Did you mean {meant!r}?"


def test_with_no_choices_nothing_is_suggested():
    assert unknown("loan", "A", []) == "unknown loan 'A'. There is no loan to choose from."
