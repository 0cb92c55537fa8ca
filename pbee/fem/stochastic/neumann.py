"""Neumann's expansion of the inverse about the mean stiffness (Yamazaki, Shinozuka and Dasgupta, 1988)."""

import numpy as np

from pbee.errors import check_whole
from pbee.fem.stochastic.linear_system import LinearSystem, Solver
from pbee.quantities import Array


def neumann(system: LinearSystem, order: int = 4, *, tuned: bool = False) -> Solver:
    """The plain series diverges where a part is over twice as stiff as its mean, and then gives NaN.

    If `tuned`, each term has a factor lambda (Avila and Beck, 2015). Here the lambdas are those with the least error in
    energy for each sample, so the series always converges.
    """
    check_whole("order", order, 1, 8 if tuned else 100)
    means = system.means

    def solve(u: Array) -> Array:
        a, b = system.factors(u)
        loads = (b @ system.loads).T
        terms, forces, changes = [system.solve_mean(loads)], [loads], []
        for power in range(order + tuned):
            changes.append(system.times(a - means, terms[-1]))
            if power < order:
                forces.append(-changes[-1])
                terms.append(system.solve_mean(forces[-1]))
        x = np.array(terms)
        if tuned:
            energy = np.einsum("ins,jns->sij", x, np.add(forces, changes))
            sizes = np.sqrt(np.abs(np.einsum("sii->si", energy))) + 1e-300
            inverse = np.linalg.pinv(energy / sizes[:, :, None] / sizes[:, None], 1e-12, hermitian=True)
            lambdas = np.einsum("sij,sj->si", inverse, np.einsum("ins,ns->si", x, loads) / sizes) / sizes
            return np.einsum("si,is->s", lambdas, system.output @ x)
        before, last = np.einsum("ins,ins->is", x[-2:], forces[-2:])
        return np.where(last <= before, system.output @ x.sum(axis=0), np.nan)

    return system.in_batches(solve)
