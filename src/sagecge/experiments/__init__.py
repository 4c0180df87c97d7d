"""Scenarios, decomposition and sensitivity."""
