"""Many scenarios on the same random numbers: sweeps, Sobol indices and comparisons."""
