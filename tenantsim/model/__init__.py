"""Plain immutable types: portfolio, scenario, rating scale, estimate."""
