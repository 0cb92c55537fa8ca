"""Most tests hand their worker processes on to the next, since starting one costs more than a small job does.

A test with the mark `fresh_workers`, or one that runs the command in a process of its own, starts them as users do.
"""

import os
import sys
from pathlib import Path

import cloudpickle
import pytest

from pbee.workers.local import LocalWorkers

_WARM = []
_start, _close = LocalWorkers._start, LocalWorkers.close


def start(self):
    try:
        process = _WARM.pop()
    except IndexError:
        return _start(self)
    self._all.add(process)

    def move(folder, path):
        os.chdir(folder)
        sys.path[:] = path

    assert self._ask(process, cloudpickle.dumps((move, (Path.cwd(), sys.path))), 60) == (None, None)
    return process


def close(self):
    for _ in range(self._idle.qsize()):
        if (process := self._idle.get()) and len(_WARM) < 2 and process.poll() is None:
            self._all.discard(process)
            _WARM.append(process)
        self._idle.put(None)
    _close(self)


@pytest.fixture(scope="session", autouse=True)
def warm_workers():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LocalWorkers, "_start", start)
        patch.setattr(LocalWorkers, "close", close)
        yield
    for process in _WARM:
        with process:
            process.kill()


@pytest.fixture(autouse=True)
def fresh_workers(request, monkeypatch):
    if request.node.get_closest_marker("fresh_workers"):
        monkeypatch.setattr(LocalWorkers, "_start", _start)
        monkeypatch.setattr(LocalWorkers, "close", _close)
