"""The repairs that one demand file implies, as pelicun finds them."""

from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from pbee.errors import InputError
from pbee.p58 import repairs
from pbee.p58.demand_file import DemandFile
from pbee.p58.inventory import Demand, Inventory
from pbee.p58.repairs import Damage, Demands, Draw
from pbee.p58.replacement import FATES, Rules
from pbee.quantities import Array, Flags, Indices
from pbee.reliability.sampling.strata import monte_carlo
from pbee.reliability.sampling.streams import Streams

_BATCH, _THREADS = 1000, 2
_ALWAYS_REPAIRED = Rules()

DrawDemands = Callable[[Indices], Demands]
# More totals, from the damage and from whether the building collapsed, and whether it is replaced.
People = Callable[[Sequence[Damage], Draw, Flags, Flags], dict[str, Array]]


class _Batch(NamedTuple):
    totals: dict[str, Array]
    component_cost: Array
    """This and the rest are sums over the realisations."""
    storey_cost: Array
    fates: Array


def price_scenario(
    inventory: Inventory,
    file: DemandFile,
    lognormal: bool,
    count: int,
    seed: int,
    rules: Rules = _ALWAYS_REPAIRED,
    people: People | None = None,
) -> tuple[dict[str, Any], dict[str, Array]]:
    """What `pbee p58 --json` prints, and each realisation's totals."""
    rows, streams = len(file.rows), Streams(seed, "p58")
    used = inventory.columns(file.heads, str(file.table.path)) | rules.reads(file)
    draw = (_from_sample if file.is_sample else _from_distributions)(file, used, lognormal, streams)
    # Every row then counts as often as any other.
    count = count if lognormal else -(-count // rows) * rows
    size = min(repairs.batch_size(inventory), _BATCH)

    def batch(start: int) -> _Batch:
        indices = np.arange(start, min(start + size, count))
        return _realise(inventory, draw(indices), streams.at(indices), rules, people)

    # Downtime takes over numpy's generator, which threads would share.
    with ThreadPoolExecutor(1 if people else _THREADS) as threads:
        batches = list(threads.map(batch, range(0, count, size)))
    realisations = {name: np.concatenate([own.totals[name] for own in batches]) for name in batches[0].totals}
    by_component, by_storey, fates = (np.sum(each, axis=0) / count for each in list(zip(*batches, strict=True))[1:])
    design, (currency, _, year) = monte_carlo([1.0], count).design, inventory.money.rpartition("_")
    report: dict[str, Any] = {"currency": currency, "price_year": int(year), "samples": count}
    for name, values in realisations.items():
        figures = [*design.total(values), *np.percentile(values, [10, 50, 90]).tolist()]
        report[name] = dict(zip(("mean", "mean_low", "mean_high", "p10", "median", "p90"), figures, strict=True))
    return report | {
        "storeys": inventory.storeys,
        "components": dict(zip((c.name for c in inventory.components), by_component.tolist(), strict=True)),
        "storey_cost": by_storey.tolist(),
        "replaced": dict(zip(FATES, fates.tolist(), strict=True)) if rules.cost else None,
        "left_out": list(inventory.left_out),
        "warnings": inventory.warnings + file.warnings(used) + rules.warnings() * bool(fates.any()),
    }, realisations


def _realise(inventory: Inventory, demands: Demands, draw: Draw, rules: Rules, people: People | None) -> _Batch:
    damages: Iterable[Damage] = repairs.damages(inventory, demands, draw)
    damages = list(damages) if people else damages
    found = repairs.repair(inventory, damages)
    fates = rules.fates(demands, cost := found.component_cost.sum(axis=1), draw)
    lost = fates.sum(axis=0) > 0
    totals = {
        "repair_cost": np.where(lost, rules.cost or 0, cost),
        "repair_time": np.where(lost, rules.worker_days or 0, found.time),
        "parallel_repair_time": np.where(lost, (rules.worker_days or 0) / inventory.storeys, found.parallel_time),
        "carbon": np.where(lost, rules.carbon or 0, found.carbon),
    }
    totals |= people(list(damages), draw, fates[0], lost) if people else {}
    return _Batch(totals, ~lost @ found.component_cost, ~lost @ found.storey_cost, fates.sum(axis=1))


def _from_sample(file: DemandFile, used: Collection[Demand], lognormal: bool, streams: Streams) -> DrawDemands:
    """From a joint lognormal fitted to the rows, or else from each row in turn."""
    given = file.values(used)
    rows = np.array(list(given.values())).T
    if not lognormal:
        return lambda indices: dict(zip(given, rows[indices % len(rows)].T, strict=True))
    moving = rows.any(axis=0)
    if not rows[:, moving].all():
        row, column = np.argwhere((rows == 0) & moving)[0]
        raise file.table.mistake(
            file.rows[row], f"{list(given)[column]} is 0, which no lognormal gives. Use --demand-model empirical."
        )
    logs = np.log(np.where(moving, rows, 1))
    # The root of the covariance from the data itself, which holds with fewer rows than columns too.
    _, spreads, axes = np.linalg.svd((logs - logs.mean(axis=0)) / np.sqrt(len(rows)), full_matrices=False)
    # Axes of equal spread go in the columns' order, or a file's rounding would decide which numbers each one draws.
    ranks = np.cumsum(~np.isclose(spreads, np.roll(spreads, 1), rtol=1e-4, atol=0))
    order = np.lexsort((np.abs(axes).argmax(axis=1), ranks))
    spreads, axes = spreads[order], axes[order]

    def draw(indices: Indices) -> Demands:
        normals = streams.normals("demands", indices, len(spreads))
        drawn = moving * np.exp(logs.mean(axis=0) + normals @ (spreads[:, None] * axes))
        return dict(zip(given, drawn.T, strict=True))

    return draw


def _from_distributions(file: DemandFile, used: Collection[Demand], lognormal: bool, streams: Streams) -> DrawDemands:
    if not lognormal:
        raise InputError(f"{file.table.path} has distributions, and no analyses to take. Leave out --demand-model.")
    laws = file.marginals(used)
    return lambda indices: {
        demand: law.median * repairs.scatter(law.family, law.dispersion, streams.chances(str(demand), indices)[:, 0])
        for demand, law in laws.items()
    }
