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


def nearest(name: str, choices: Iterable[str]) -> str | None:
    """The choice that is spelled most like `name`."""
    from rapidfuzz import fuzz, process

    match = process.extractOne(name, list(choices), scorer=fuzz.WRatio, processor=str.casefold)
    return match[0] if match else None


def unknown(kind: str, name: str, choices: Iterable[str]) -> str:
    """The sentence for a name that is not among `choices`."""
    guess = nearest(name, choices)
    cure = f"Did you mean {guess!r}?" if guess else f"There is no {kind} to choose from."
    return f"unknown {kind} {name!r}. {cure}"
