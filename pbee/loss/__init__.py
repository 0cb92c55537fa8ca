"""Repair costs, discounting, and the curves that combine the sources."""
