"""Plots for scripts, each saved as PNG. These names are public, and keep working in later releases."""

from pbee.report.figures import figure
from pbee.report.mechanism_plot import mechanism
from pbee.report.reliability_plots import convergence, importance, limit_state

__all__ = ["convergence", "figure", "importance", "limit_state", "mechanism"]
