"""Estimators that fit a scenario's assumptions to history."""
