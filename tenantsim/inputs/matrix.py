"""The rating scale that a scenario's [credit] section describes."""

import math
from collections.abc import Mapping
from pathlib import Path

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
