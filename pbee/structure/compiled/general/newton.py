"""One step's balance, by Newton's method with a line search.

The factored matrix is the linear part plus a stiffness for the rows. After a solve the linear part is in balance, so
all that is left over comes from rows whose force is not what that stiffness led us to expect.
"""

import math
from typing import NamedTuple

from pbee.quantities import Array, Indices
from pbee.structure.compiled.elements import table
from pbee.structure.compiled.general import ldl
from pbee.structure.compiled.general.ldl import Factor, Matrix, add_row
from pbee.structure.compiled.general.rows import Rows
from pbee.structure.compiled.general.slices import Slices, add_product
from pbee.support.jit import apart, inlined

# Of the initial stiffness, so that a node between two spent springs is not a mechanism.
_LEAST_STIFFNESS = 1e-9
_WORTH_MENDING = 0.05
_MOST_MENDS = 2000
_PATIENCE = 4
# A tangent that damps can leave a step with no balance, by changing at the very point of it. It is then held.
_HOLD_DAMPING_AFTER = 8
# The places in `System.tally`.
DEBT, MENDS, PASSES, FACTORINGS, SHEAR = range(5)


class Entries(NamedTuple):
    """Of the rows' tangent."""

    places: Indices
    """[entry, (row, column)]"""
    singles: Indices
    """Those of rows that are coupled to no other."""
    initial: Array
    committed: Array
    damping: Array
    factored: Array
    assembly: Matrix
    """Each one's terms in the factor."""


class Forces(NamedTuple):
    """Of the rows."""

    committed_deformation: Array
    committed_rate: Array
    move: Array
    expected_change: Array
    held: Array
    """The force that the residual reckons with."""
    found: Array
    weights: Array


class System(NamedTuple):
    elements: table.Elements
    to_rows: Matrix
    to_all_rows: Slices
    from_all_rows: Slices
    """The same map with the damped modes' rows, and its transpose."""
    rows: Rows
    forces: Forces
    entries: Entries
    factor: Factor
    weights: Array
    """Of the unknowns' loads in the test of balance: 1 for a force, and less for a moment."""
    step: Array
    residual: Array
    aimed_at: Array
    move: Array
    costs: Array
    """Of a pass, of mending the factor for one row, and of making it anew."""
    tally: Array


class Rule(NamedTuple):
    """How to step. `rate` is 2 / dt, or 0 for a static step."""

    linear: Array
    rate: float
    gravity: float
    damped: Indices
    damping: Array
    """For each damped entry, the factors on its current and committed tangent."""
    dashpots: Array
    """Of the last rows."""
    tolerance: float
    slack: float
    most_passes: int
    push: Array
    """Empty, or [(pattern, gauge, scratch), unknown]: the pattern grows until the gauge has moved by 1."""


@inlined
def _wanted(system: System, rule: Rule, entry: int) -> float:
    entries = system.entries
    return system.rows.tangent[entry] + rule.rate * entries.damping[entry] + _LEAST_STIFFNESS * entries.initial[entry]


@apart
def refactor(system: System, rule: Rule) -> bool:
    """On the current tangent, or else on one stiff enough to be positive definite. Returns whether the first was."""
    entries, values = system.entries, system.factor.below.values
    system.tally[DEBT] = system.tally[MENDS] = 0.0
    system.tally[FACTORINGS] += 1
    for stiffening in (0.0, 0.01, 0.1, 1.0):
        for place in range(len(values)):
            values[place] = rule.linear[place]
        for entry in range(len(entries.factored)):
            wanted = _wanted(system, rule, entry)
            entries.factored[entry] = wanted + stiffening * (entries.initial[entry] - system.rows.tangent[entry])
            add_row(entries.assembly, entry, entries.factored[entry], values)
        if ldl.factorise(system.factor) or len(rule.push):
            return stiffening == 0
    return False


@inlined
def _is_stale(system: System, rule: Rule, entry: int) -> bool:
    wanted, factored, row = (
        _wanted(system, rule, entry),
        system.entries.factored[entry],
        system.entries.places[entry, 0],
    )
    surprise = abs(system.forces.expected_change[row]) * system.forces.weights[row]
    return surprise > 0.02 * rule.tolerance and abs(wanted - factored) > _WORTH_MENDING * abs(factored)


@inlined
def _mend(system: System, rule: Rule) -> bool:
    """Bring the factor up to date for single rows. Returns False if it is better made anew, or must be."""
    entries, stale = system.entries, 0
    for entry in entries.singles:
        stale += _is_stale(system, rule, entry)
    system.tally[MENDS] += stale
    if stale * system.costs[1] > system.costs[2] or system.tally[MENDS] > _MOST_MENDS:
        return False
    for entry in entries.singles:
        if _is_stale(system, rule, entry):
            change = _wanted(system, rule, entry) - entries.factored[entry]
            entries.factored[entry] += change
            if not ldl.update(system.factor, system.to_rows, entries.places[entry, 0], change):
                return False
    return True


@inlined
def add_damping(system: System, rule: Rule, follow_tangent: bool) -> None:
    """Fill the forces that are `found`, from the elements' own."""
    rows, forces, entries = system.rows, system.forces, system.entries
    for row in range(len(rows.force)):
        forces.found[row] = rows.force[row]
    for k in range(len(rule.damped)):
        entry = rule.damped[k]
        row, of = entries.places[entry, 0], entries.places[entry, 1]
        if follow_tangent:
            current, committed = rule.damping[k, 0] * rows.tangent[entry], rule.damping[k, 1] * entries.committed[entry]
            entries.damping[entry] = current + committed
        velocity = rule.rate * (rows.deformation[of] - forces.committed_deformation[of]) - forces.committed_rate[of]
        forces.found[row] += entries.damping[entry] * velocity
    for k in range(len(rule.dashpots)):
        of = len(rows.force) - len(rule.dashpots) + k
        velocity = rule.rate * (rows.deformation[of] - forces.committed_deformation[of]) - forces.committed_rate[of]
        forces.found[of] = rule.dashpots[k] * velocity


@inlined
def reckon(system: System) -> None:
    """Bring the residual to the forces that were found. The rows' `expected_change` is left as their surprise."""
    forces = system.forces
    for row in range(len(forces.held)):
        forces.expected_change[row] = forces.held[row] - forces.found[row]
        forces.held[row] = forces.found[row]
    add_product(system.from_all_rows, forces.expected_change, system.residual)


@inlined
def _dot(left: Array, right: Array) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@inlined
def _aim(system: System, rule: Rule) -> None:
    ldl.solve(system.factor, system.residual, system.move)
    if len(rule.push):
        pattern, gauge, shape = rule.push[0], rule.push[1], rule.push[2]
        ldl.solve(system.factor, pattern, shape)
        more = (1 - _dot(gauge, system.step) - _dot(gauge, system.move)) / _dot(gauge, shape)
        system.tally[SHEAR] += more
        for i in range(len(shape)):
            system.move[i] += more * shape[i]
            system.residual[i] += more * pattern[i]
    for i in range(len(system.move)):
        system.aimed_at[i] = system.residual[i]
    for row in range(len(system.forces.move)):
        system.forces.move[row] = 0.0
    add_product(system.to_all_rows, system.move, system.forces.move)


@inlined
def _go(system: System, part: float) -> None:
    """On by this part of the move, as if the factored stiffness held."""
    forces, entries = system.forces, system.entries
    for i in range(len(system.move)):
        system.step[i] += part * system.move[i]
        system.residual[i] -= part * system.aimed_at[i]
    for row in range(len(forces.move)):
        system.rows.deformation[row] += part * forces.move[row]
    for entry in range(len(entries.factored)):
        forces.held[entries.places[entry, 0]] += part * entries.factored[entry] * forces.move[entries.places[entry, 1]]


@inlined
def _unbalance(system: System) -> float:
    total = 0.0
    for i in range(len(system.residual)):
        total += (system.weights[i] * system.residual[i]) ** 2
    return math.sqrt(total)


@apart
def find_initial_tangent(system: System, slack: float) -> None:
    table.find_forces(system.elements, system.rows, 0.0, 0.0, slack)


@apart
def balance(system: System, rule: Rule) -> bool:
    """Work the residual off. What is left of it, within the tolerance, stays for the next step."""
    gone, work, left, aims = 1.0, 0.0, 0.0, 0
    for _ in range(rule.most_passes):
        if aims > 1 and work > 0 and left < -0.5 * work and gone > 1e-9:
            # The move went far past the balance, as it does when a spring that was yielding unloads.
            part = gone * (work / (work - left) - 1)
            gone += part
        else:
            if aims:
                system.tally[DEBT] += system.costs[0] * (aims > 1 or len(system.elements.beams.table) > 0)
                due = system.tally[DEBT] >= system.costs[2] or aims % _PATIENCE == 0
                if due or not _mend(system, rule):
                    refactor(system, rule)
            _aim(system, rule)
            work = _dot(system.move, system.aimed_at) if aims else 0.0
            part, gone, aims = 1.0, 1.0, aims + 1
        _go(system, part)
        system.tally[PASSES] += 1
        dt = 2 / rule.rate if rule.rate else 0.0
        if not table.find_forces(system.elements, system.rows, dt, rule.gravity, rule.slack):
            return False
        add_damping(system, rule, aims <= _HOLD_DAMPING_AFTER)
        reckon(system)
        unbalance = _unbalance(system)
        if not rule.tolerance < unbalance < math.inf:
            return unbalance <= rule.tolerance
        left = _dot(system.move, system.residual)
    return False
