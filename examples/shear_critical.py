"""The probability that a frame of three shear-critical columns collapses (Koduru, chapter 5). SI; a minute."""

import itertools

from pbee import fem, plots
from pbee.reliability import Problem, lognormal, solve, start_workers

HEIGHT, LOADS = 1.473, {"left": 95.6e3, "middle": 300e3, "right": 95.6e3}
BARS = [(458e-6, 0.085), (400e-6, 0.0), (458e-6, -0.085)]
EACH = {"b": (0.23, 0.00254), "D": (0.23, 0.00254), "d": (0.20, 0.00254), "s": (0.15, 0.00254)}
EACH |= {"Ast": (64.5e-6, 1.29e-6), "a": (0.74, 0.00254), "fc": (23.9e6, 1.12e6)}

VARIABLES = fem.CAPACITY_VARIABLES | {
    f"{name}_{side}": lognormal(*both) for side in LOADS for name, both in EACH.items()
}
CORRELATIONS = [*fem.CAPACITY_CORRELATIONS, *((f"fc_{a}", f"fc_{b}", 0.6) for a, b in itertools.combinations(LOADS, 2))]
CORRELATIONS += [(f"{name}_{side}", f"d_{side}", 0.6) for side in LOADS for name in "bD"]


def columns(x):
    return [fem.Column(*(x[f"{name}_{side}"] for name in EACH), load, BARS, 479e6) for side, load in LOADS.items()]


# As in the thesis, it collapses when the left and middle columns have failed. Add (1, 2) for the right bay.
frame = fem.ShearCriticalFrame(columns, HEIGHT, bay=1.83, collapse_sets=[(0, 1)])


def collapse_before(target):
    return Problem(lambda x: frame.collapse_displacement(x) - target, VARIABLES, CORRELATIONS, isolated=True)


if __name__ == "__main__":
    # The spectrum, period and strength here are ours. The thesis gives only the result, 30.64 mm.
    target = fem.target_displacement(sa_g=0.85, period=0.33, strength_ratio=2.2, site_class="C")
    targets = [target, *(drift * HEIGHT for drift in (0.03, 0.04, 0.05, 0.06, 0.07))]
    with start_workers() as workers:
        collapse, curve = workers.submit(frame.pushover, {n: v.mean for n, v in VARIABLES.items()}).result()
        forms = [solve(collapse_before(each), "form", check=False, workers=workers) for each in targets]
        sampled = [solve(collapse_before(each), "monte-carlo", cov=0.1, workers=workers) for each in targets[1:]]
    print(f"At the means it collapses at {1000 * collapse:.2f} mm. FEMA 440's target is {1000 * target:.1f} mm.")
    for each, form in zip(targets, forms, strict=True):
        print(f"  by {1000 * each:5.1f} mm: FORM {form.probability:.3f}", *form.warnings)
    plots.importance(forms[0], "pbee-out/shear_critical/importance.png")
    with plots.figure("pbee-out/shear_critical/collapse.png", "Collapse of a shear-critical frame", 9, 4) as figure:
        push, chance = figure.subplots(1, 2, subplot_kw={"xlabel": "Displacement (m)"})
        push.plot(curve[:, 0], curve[:, 1] / 1000)
        push.set(ylabel="Base shear at the means (kN)")
        chance.plot(targets, [form.probability for form in forms], "o-", label="FORM")
        errors = [result.high - result.probability for result in sampled]
        chance.errorbar(targets[1:], [result.probability for result in sampled], errors, fmt="s", label="sampling")
        chance.set(ylabel="Probability of collapse")
        chance.legend()
