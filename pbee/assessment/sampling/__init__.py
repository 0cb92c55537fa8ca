"""From a job to its analyses: which earthquakes, on which workers, and the cross-check.

Start with `run.py`. `planner.py` grows a run in `rounds.py`, whose candidates `score.py` orders.
"""
