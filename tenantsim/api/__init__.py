"""The functions and result classes that `tenantsim` exports."""
