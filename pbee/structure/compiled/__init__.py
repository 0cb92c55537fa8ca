"""The compiled engine: OpenSees's equations for the same model, solved with numba.

Displacement-based members, rigid floors and rigid offsets make every member's deformation a constant
sparse map of the unknowns. The stiffness is factored once a motion, and four or eight elements share
each instruction. docs/engines.md has the method.
"""
