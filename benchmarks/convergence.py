"""How the tower's drifts and expected loss move with the time step, the mesh and the form of damping."""

import common
import numpy as np

import pbee
from pbee.assessment.chain import Chain, Record
from pbee.structure.compiled.engine import CompiledEngine
from pbee.structure.engines import Engine
from pbee.structure.model import realise
from pbee.structure.opensees.engine import OpenSeesEngine

SAMPLES = 50
TANGENT_SAMPLES = 8
CHANGES = (
    {"time_step": 0.005},
    {"member_refinement": 2},
    {"fibre_refinement": 2},
    {"member_refinement": 2, "fibre_refinement": 2},
)


def analyse(chain: Chain, engine: Engine, keys: list[tuple[str, int]]) -> Record:
    return np.array([chain.analyse(engine, *key) for key in keys])


def main() -> None:
    chain, data = common.chain(), pbee.assess("vancouver", samples=SAMPLES, audit=0).data
    keys = list(zip(data["source"].values.tolist(), data["index"].values.tolist(), strict=True))
    weights, drifts, losses = data["weight"].values, data["peak_drift"].values, data["loss"].values[:, 0]
    print(f"On the same {len(keys)} samples, the change in expected annual loss, and the largest change in")
    print("a storey's mean drift, in a sample's largest drift, and in any one drift:")
    for change in CHANGES:
        building = chain.building.model_copy(update={"analysis": chain.building.analysis.model_copy(update=change)})
        finer = analyse(common.chain(building=building), CompiledEngine(), keys)
        pairs = (
            (finer["peak_drift"].mean(axis=0), drifts.mean(axis=0)),
            (finer["peak_drift"].max(axis=(1, 2)), drifts.max(axis=(1, 2))),
            (finer["peak_drift"], drifts),
        )
        loss = weights @ finer["group_loss"].sum(axis=(1, 2)) / (weights @ losses) - 1
        print(f"  {change!s:52}{loss:+8.2%}", *(f"{np.abs(a / b - 1).max():8.2%}" for a, b in pairs), flush=True)

    model, roof_drifts = realise(chain.frame), np.linspace(0, 0.02, 101)[1:]
    for direction, name in enumerate("xy"):
        engines = CompiledEngine(), OpenSeesEngine(force_based=True)
        ours, theirs = (engine.pushover(model, direction, roof_drifts).base_shear for engine in engines)
        print(
            f"Pushover along {name} to 2%, against force-based members: {np.abs(ours / theirs - 1).max():.2%} at most"
        )

    # Chosen in proportion to their part in the expected loss, so their mean ratio estimates its ratio.
    order = np.argsort(losses)
    parts = np.cumsum((weights * losses)[order]) / (weights @ losses)
    chosen = order[np.searchsorted(parts, (np.arange(TANGENT_SAMPLES) + 0.5) / TANGENT_SAMPLES)]
    tangent = analyse(chain, OpenSeesEngine(tangent_damping=True), [keys[place] for place in chosen])
    ratios = tangent["group_loss"].sum(axis=(1, 2)) / losses[chosen] - 1
    print(f"Damping on the committed tangent, in OpenSees: loss {ratios.mean():+.1%}", end=" ")
    print(f"({ratios.min():+.1%} to {ratios.max():+.1%}; {np.count_nonzero(tangent['outcome'])} did not finish)")


if __name__ == "__main__":
    main()
