"""Compilation with numba, cached for the user rather than beside the installed files."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder named after the text of all compiled code.

    numba notices a change only in the file of the outermost function, and would run stale code
    after a change to a file that it calls into.
    """
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if b"pbee.jit" in text or b"numba" in text))
    root = os.environ.get("PBEE_CACHE") or platformdirs.user_cache_dir("pbee")
    folder = Path(root) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def compiled(function: Function, **options: Any) -> Function:
    """Compile a function on its first call. Division by zero gives inf or NaN, as in numpy."""
    folder, usual = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or usual)
    try:
        return numba.njit(cache=folder is not None, error_model="numpy", nogil=True, **options)(function)
    finally:
        numba.config.CACHE_DIR = usual


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so need not count references to its arrays.

    Compiled callers take it in whole, since a call would copy every field of every array in its arguments.
    """
    return compiled(function, _nrt=False, forceinline=True)


def inlined(function: Function) -> Function:
    """Compile a small piece of a kernel, which only compiled code calls."""
    return numba.njit(
        error_model="numpy", _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
    )(function)
