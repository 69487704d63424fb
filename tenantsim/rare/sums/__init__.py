"""Tails of sums, compound Poisson totals, level crossing and ruin."""
