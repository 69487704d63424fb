"""One-period credit books: exact loss distributions, and importance sampling of their tails."""
