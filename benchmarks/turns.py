"""Timing long commands side by side on a machine whose speed drifts.

The commands take turns of a few seconds, with all the others paused, so each has the machine to itself and all meet
the same fast and slow spells.
"""

import contextlib
import subprocess
import time
from collections.abc import Callable, Sequence

import psutil


def take_turns(commands: Sequence[tuple[list[str], float]]) -> list[float]:
    """Each command's wall time. Give each a turn, in seconds, in proportion to the time that it should take."""
    processes: dict[int, psutil.Popen] = {}
    seconds = [0.0] * len(commands)
    try:
        while waiting := [n for n in range(len(commands)) if n not in processes or processes[n].returncode is None]:
            for number in waiting:
                (command, turn), start = commands[number], time.perf_counter()
                if number not in processes:
                    processes[number] = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                _tell_all(processes[number], psutil.Process.resume)
                try:
                    if code := processes[number].wait(turn):
                        raise SystemExit(f"exit code {code}: {' '.join(command)}")
                except psutil.TimeoutExpired:
                    _tell_all(processes[number], psutil.Process.suspend)
                seconds[number] += time.perf_counter() - start
    finally:
        for process in processes.values():
            _tell_all(process, psutil.Process.resume)
            _tell_all(process, psutil.Process.kill)
    return seconds


def _tell_all(process: psutil.Process, action: Callable[[psutil.Process], None]) -> None:
    """The parent first, so that it starts no child unseen."""
    with contextlib.suppress(psutil.NoSuchProcess):
        action(process)
        for child in process.children(recursive=True):
            with contextlib.suppress(psutil.NoSuchProcess):
                action(child)
