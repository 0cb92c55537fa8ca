"""From components' damage to what it means for people: days out of use, by ATC-138, and casualties.

Start with `aftermath.py`, which both a run and `pbee p58` call.
"""
