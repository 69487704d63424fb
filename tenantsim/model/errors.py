"""The one error and the one warning class that users meet."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. Each of `problems` says where the fault is and how to cure it."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class TenantsimWarning(UserWarning):
    """An assumption was made for the user, or a figure should not be trusted."""


def _nearest(name: str, choices: Iterable[str]) -> str | None:
    """The choice that is spelled most like `name`: matching parts count twice, and the whole once."""
    from rapidfuzz import fuzz

    def likeness(choice: str) -> float:
        pair = name.casefold(), choice.casefold()
        return 2 * fuzz.WRatio(*pair) + fuzz.ratio(*pair)

    return max(choices, key=likeness, default=None)


def unknown(kind: str, name: str, choices: Iterable[str]) -> str:
    """The sentence for a name that is not among `choices`."""
    guess = _nearest(name, choices)
    cure = f"Did you mean {guess!r}?" if guess else f"There is no {kind} to choose from."
    return f"unknown {kind} {name!r}. {cure}"
