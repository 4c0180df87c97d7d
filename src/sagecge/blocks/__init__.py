"""The economics that models are made of."""
