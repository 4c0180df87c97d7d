"""The economics that models are made of.

A block takes the variables that it relates, and calibrates itself from their benchmark values.
"""
