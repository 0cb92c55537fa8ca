"""Structures that are shaken. Their papers' motions or details are lost, so our own sampling is the check."""

import math
from collections.abc import Iterator

import random_pulses
import sine_wave
import steel_frame

from pbee.reliability import solve, start_workers
from verification.figures import Figure, error


def chapter_four() -> Iterator[Figure]:
    """Cumulative responses, where FORM misleads (Koduru, chapter 4)"""
    with start_workers() as workers:
        problem = sine_wave.problems["energy under 2 kJ"]
        plain, chains = (solve(problem, m, seed=s, workers=workers) for s, m in enumerate(("monte-carlo", "auto")))
        allowed = 3 * math.hypot(error(plain), error(chains))
        yield Figure("sine wave: `auto`", None, plain.probability, chains.probability, allowed, own=True)
        yield Figure("sine wave: FORM is trusted", None, False, solve(problem, "form", workers=workers).converged)
        problem = random_pulses.energy_under(100)
        bounds = solve(problem, "bounds", check=False, workers=workers)
        plain = solve(problem, "monte-carlo", workers=workers)
        for name, ours, side in (("upper", bounds.high, ">="), ("lower", bounds.low, "<=")):
            yield Figure(f"random pulses: {name} bound", None, plain.probability, ours, 3 * error(plain), side, True)


def hybrid_method() -> Iterator[Figure]:
    """The steel frame by Haldar's hybrid method, under the example's simulated motion"""
    ground = steel_frame.motion()
    with start_workers() as workers:
        bare = solve(steel_frame.problem(*ground, 1 / 400), "monte-carlo", max_calls=100, workers=workers)
        yield Figure("bare, rigid: probability of a drift of h/400", 0.9999, 0.97, bare.probability, side=">=")
        for name, case in steel_frame.CASES.items():
            # The bare rigid frame has two design points, and the surfaces settle on the farther one.
            problem, misleads = steel_frame.problem(*ground, *case), case[1:] == (None, None)
            hybrid = solve(problem, "haldar", check=misleads, workers=workers)
            method = "monte-carlo" if misleads or hybrid.probability > 0.04 else "importance"
            sampled = solve(problem, method, seed=1, cov=0.2, check=False, workers=workers)
            if misleads:
                label = f"{name}: index {hybrid.beta:.2f}, against sampling's {sampled.beta:.2f}, is trusted"
                yield Figure(label, None, False, hybrid.converged)
            else:
                yield Figure.beside_sampling(f"{name}: index", None, hybrid.beta, "haldar", sampled)
