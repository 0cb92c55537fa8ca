"""Stochastic finite elements for linear systems: random fields, and one file a solver."""
