"""Damage models, and the types that a user's own model is written against."""

from pbee.damage.ferritto import Category, Demands, Ferritto
from pbee.damage.history import Capacity, HalfCycles, MemberHistory
from pbee.damage.kratzig import Kratzig
from pbee.damage.mehanny_deierlein import MehannyDeierlein
from pbee.damage.park_ang import ParkAng

__all__ = [
    "Capacity",
    "Category",
    "Demands",
    "Ferritto",
    "HalfCycles",
    "Kratzig",
    "MehannyDeierlein",
    "MemberHistory",
    "ParkAng",
]
