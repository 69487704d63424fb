"""Jitted draws, copulas and lease arithmetic: each rule of the model, written once."""
