"""The rating scale that a scenario's [credit] section describes, and mixes of its classes."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from tenantsim.model.errors import InputError
from tenantsim.model.ratings import BUILT_IN_MATRICES, CLASSES, RatingScale
from tenantsim.model.settings import Credit


def rating_scale(credit: Credit) -> RatingScale:
    """The classes and their one-year matrix, with `pd_scale` applied."""
    scale = _unscaled(credit)
    return scale if credit.pd_scale == 1 else scale.scaled(credit.pd_scale)


def _by_class(value: float | Mapping[str, float]) -> Mapping[str, float]:
    return value if isinstance(value, Mapping) else dict.fromkeys(CLASSES, value)


def _unscaled(credit: Credit) -> RatingScale:
    own_matrix = credit.matrix != Credit().matrix
    if own_matrix and (credit.pd is not None or credit.mean_years_to_default is not None):
        other = "pd" if credit.pd is not None else "mean_years_to_default"
        raise InputError(f"credit.{other} takes the place of credit.matrix; give one or the other.")
    if credit.pd is not None:
        return RatingScale.fixed(_by_class(credit.pd))
    if credit.mean_years_to_default is not None:
        means = _by_class(credit.mean_years_to_default)
        return RatingScale.fixed({name: -math.expm1(-1 / mean) for name, mean in means.items()})
    if credit.matrix.lower() in BUILT_IN_MATRICES:
        return RatingScale.built_in(credit.matrix.lower())
    if not Path(credit.matrix).is_file():
        names = ", ".join(f'"{name}"' for name in BUILT_IN_MATRICES)
        raise InputError(f"credit.matrix: there is no file {credit.matrix}. Give {names} or a matrix file.")
    from tenantsim.inputs.matrix_file import read_matrix

    return read_matrix(Path(credit.matrix))


def class_index(scale: RatingScale, name: str, where: str) -> int:
    for index, known in enumerate(scale.names):
        if name.casefold() == known.casefold():
            return index
    raise InputError(
        f"{where}: the rating {name!r} is not among this scenario's classes, {', '.join(scale.names)}. "
        "Use one of those, or add the class to credit.pd or to the matrix."
    )


def class_mix(scale: RatingScale, mix: str | Mapping[str, float], key: str) -> np.ndarray:
    """Each class's share under the setting `key`: a class, shares by class, or "uniform"."""
    shares = np.full(len(scale.names), float(mix == "uniform"))
    if mix != "uniform":
        for name, share in ({mix: 1.0} if isinstance(mix, str) else mix).items():
            shares[class_index(scale, name, key)] += share
    return shares / shares.sum()


def unrated_mix(scale: RatingScale, credit: Credit, warnings: list[str]) -> np.ndarray:
    """The default mix gives way to a scale that lacks its classes."""
    mix = credit.unrated
    if mix == Credit().unrated and not set(mix) <= set(scale.names):
        mix = dict.fromkeys([name for name in mix if name in scale.names], 1.0)
        if not mix and len(scale.names) > 1:
            raise InputError(
                f"credit.unrated: say which of {', '.join(scale.names)} unrated and new tenants take."
            )
        mix = mix or {scale.names[0]: 1.0}
        warnings.append(f"credit.unrated is not set, so unrated and new tenants are rated {next(iter(mix))}.")
    return class_mix(scale, mix, "credit.unrated")
