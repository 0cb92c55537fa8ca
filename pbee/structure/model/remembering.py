"""What follows from a mesh or an element alone is found once, and shared by all samples."""

import functools
import weakref
from collections.abc import Callable
from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


def remembered(function: Callable[[Key], Value]) -> Callable[[Key], Value]:
    """For as long as the argument lives. Callers must not change the result."""
    known = weakref.WeakKeyDictionary[Key, Value]()

    @functools.wraps(function)
    def recall(key: Key) -> Value:
        if key not in known:
            known[key] = function(key)
        return known[key]

    return recall
