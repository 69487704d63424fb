"""Summaries, sweeps, debt figures and calibration."""
