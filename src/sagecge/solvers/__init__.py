"""Compile a square Pyomo model, solve it, and explain a failure."""
