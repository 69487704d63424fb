"""Slow, obvious answers for sums and ruin, with no simulation in them."""

import numpy as np
from scipy import stats


def _below(dist, x, cells):
    """Chances of 0, h, 2h, ... for values rounded to the nearest step, where x lies halfway between two."""
    tails = dist.sf((np.arange(cells) + 0.5) * x / (cells - 0.5))
    return -np.diff(tails, prepend=1.0), tails


def sum_tail(dist, n, x, cells=4000):
    """By convolution, for terms that are never negative. Only positive numbers are added."""
    chances, one = _below(dist, x, cells)
    tails = one
    for _ in range(n - 1):
        tails = one + np.convolve(chances, tails)[:cells]
    return tails[-1]


def compound_tail(rate, dist, x, cells=4000):
    chances, one = _below(dist, x, cells)
    tails, total = one, 0.0
    for n in range(1, int(rate + 20 * rate**0.5 + 30)):
        total += stats.poisson.pmf(n, rate) * tails[-1]
        tails = one + np.convolve(chances, tails)[:cells]
    return total


def ruin(reserve, rho, ladder, cells=8000):
    """From the renewal equation ψ = ρ·(tail of one ladder height + its convolution with ψ)."""
    chances, one = _below(ladder, reserve, cells)
    psi = np.zeros(cells)
    for k in range(cells):
        psi[k] = rho * (one[k] + chances[k:0:-1] @ psi[:k]) / (1 - rho * chances[0])
    return psi[-1]


def normal_crossing(drift, level, reach=60.0, nodes=400):
    """From ψ(d) = P(X > d) + ∫₀ f(d - y)·ψ(y) dy for N(drift, 1) steps, solved for ψ(d)·exp(θd)."""
    points, weights = np.polynomial.legendre.leggauss(nodes)
    y, weights = (points + 1) * reach / 2, weights * reach / 2
    theta, tilted = -2 * drift, stats.norm(-drift)
    d = np.append(y, level)
    direct = np.exp(stats.norm(drift).logsf(d) + theta * d)
    moves = tilted.pdf(d[:, None] - y) * weights
    moves[:, -1] += tilted.cdf(d - reach)  # the scaled answer is flat that far out
    scaled = np.linalg.solve(np.eye(nodes) - moves[:-1], direct[:-1])
    return (direct[-1] + moves[-1] @ scaled) * np.exp(-theta * level)


def agrees(found, right, slack=0.0):
    """Within four standard errors, which must be small enough for that to mean something."""
    return abs(found.value - right) <= 4 * found.se + slack * right and found.se < 0.15 * right


def cv(found):
    return found.se / found.value * found.samples**0.5
