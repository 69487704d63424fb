"""Renewal and break probabilities, and the length of voids."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from tenantsim.analysis.calibration.intervals import (
    BOUNDARY,
    TAIL,
    UNKNOWN,
    WEAK,
    Fitted,
    Survival,
    kaplan_meier,
    proportion,
)
from tenantsim.model.arrays import Floats
from tenantsim.model.errors import InputError
from tenantsim.model.history import Flags, LeaseEvent, LeaseEvents

ENOUGH = 20  # choices, or finished voids, for a sector to have a figure of its own
_DAY = 12 / 365  # in months


@dataclass(frozen=True)
class Terms:
    """`fitted` is keyed as [leasing] is; `evidence` counts the choices or finished voids behind each."""

    fitted: dict[str, Fitted]
    evidence: dict[str, int]
    voids: Floats
    relet: Flags

    @property
    def observed(self) -> Survival:
        return kaplan_meier(self.voids, self.relet)

    def still_empty(self, months: Floats) -> Floats:
        """The fitted chance that a void lasts beyond `months`."""
        least, mean = self.fitted["void_min_months"].value, self.fitted["void_mean_months"].value
        return np.exp(-np.maximum(months - least, 0.0) / max(mean - least, 1e-9))


@dataclass(frozen=True)
class LeasesFit:
    history: LeaseEvents
    overall: Terms
    sectors: dict[str, Terms]
    warnings: tuple[str, ...]


def fit_voids(months: Floats, relet: Flags) -> tuple[Fitted, Fitted]:
    """The minimum and the mean of a shifted exponential, from k finished voids and some unfinished.

    The shortest finished void overshoots the minimum by an exponential time with mean excess / n,
    where n voids lasted that long. The time spent beyond it, by all voids, is excess·Gamma(k - 1).
    """
    finished = int(relet.sum())
    if finished < 2:
        return UNKNOWN, UNKNOWN
    shortest = float(months[relet].min())
    exposure = float(np.maximum(months - shortest, 0.0).sum())
    reached, shape = int((months >= shortest).sum()), finished - 1
    excess = exposure / shape
    overshoot = excess / reached
    least = max(shortest - overshoot, 0.0)
    furthest = exposure / reached * ((2 * TAIL) ** (-1 / shape) - 1)
    minimum = Fitted(least, overshoot, max(shortest - furthest, 0.0), shortest, "" if least else BOUNDARY)
    low, high = least + exposure / special.gammaincinv(shape, [1 - TAIL, TAIL])
    note = WEAK if finished < 10 else ""
    return minimum, Fitted(least + excess, excess / math.sqrt(shape), float(low), float(high), note)


def _terms(events: Sequence[LeaseEvent]) -> Terms:
    expiries = [event.left for event in events if event.left is not None and not event.at_break]
    breaks = [event.left for event in events if event.left is not None and event.at_break]
    voids = [event for event in events if event.void_months is not None]
    months = np.array([event.void_months for event in voids], dtype=float)
    relet = np.array([event.relet for event in voids], dtype=bool)
    minimum, mean = fit_voids(months, relet)
    figures = {
        "renewal_probability": (proportion(expiries.count(False), len(expiries)), len(expiries)),
        "break_probability": (proportion(breaks.count(True), len(breaks)), len(breaks)),
        "void_mean_months": (mean, int(relet.sum())),
        "void_min_months": (minimum, int(relet.sum())),
    }
    known = {key: pair for key, pair in figures.items() if pair[0] is not UNKNOWN}
    return Terms({k: v[0] for k, v in known.items()}, {k: v[1] for k, v in known.items()}, months, relet)


def _misfit(terms: Terms) -> float:
    """The widest gap between the observed and fitted curves, if chance is unlikely to explain it."""
    curve = terms.observed
    watched = (terms.voids.size - np.searchsorted(np.sort(terms.voids), curve.times)) >= 10
    times = curve.times[watched]
    slack = 0.5 if np.all(times == np.round(times)) else _DAY  # the rounding of the records
    above = curve.share[watched] - terms.still_empty(times - slack)
    below = terms.still_empty(times + slack) - curve.share[watched]
    gap = float(np.max([above, below], initial=0.0))
    return gap if gap > max(1.36 / math.sqrt(terms.relet.sum()), 0.05) else 0.0


def fit_leases(history: LeaseEvents) -> LeasesFit:
    overall = _terms(history.events)
    if not overall.fitted:
        raise InputError(
            f"{history.reading.file}: there is nothing to fit. Give the outcome of at least one expiry, "
            "or two voids that have ended."
        )
    warnings = []
    if "void_mean_months" not in overall.fitted:
        warnings.append("Fewer than two voids have ended, so the length of voids is not estimated.")
    elif gap := _misfit(overall):
        warnings.append(
            f"The voids do not follow a minimum plus an exponential time: the curves are up to {gap:.0%} "
            "apart. Look at the chart; the mean is less certain than its interval says."
        )
    if "renewal_probability" not in overall.fitted:
        warnings.append("No expiry has a known outcome, so the renewal probability is not estimated.")
    elif overall.fitted["renewal_probability"].value == 0:
        warnings.append("No tenant renewed. Check that the history lists renewals as well as departures.")
    names = sorted({event.sector for event in history.events})
    sectors = {
        name: _terms([event for event in history.events if event.sector == name])
        for name in names
        if name and len(names) > 1
    }
    return LeasesFit(history, overall, sectors, tuple(warnings))
