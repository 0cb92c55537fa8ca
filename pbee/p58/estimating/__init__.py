"""A first inventory, from a building's model, its use and its floor area, as files for the user to edit.

Start with `writing.py`.
"""
