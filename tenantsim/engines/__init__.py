"""The SimPy processes and the kernel, and their batching over threads or Dask."""
