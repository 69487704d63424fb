"""Extreme tails of the full lease model, by importance sampling on the kernel."""
