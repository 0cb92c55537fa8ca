"""Earthquake sources, their rates and the hazard that they give."""
