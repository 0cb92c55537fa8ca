"""The structural model against closed forms, the thesis, and finer versions of itself."""

import dataclasses

import numba
import numpy as np
import pytest
from conftest import SAMPLES, SHORT, SMALL, building_data, model_of, needs_opensees, priced
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, sparse

from pbee import InputError
from pbee.damage.hinges import read_hinges
from pbee.ground_motion.motion import Motion
from pbee.sites.site import Site
from pbee.structure.buildings import modelling
from pbee.structure.compiled import lanes
from pbee.structure.compiled.banded import elimination, lane_matrix, panels
from pbee.structure.compiled.banded.analysis import BandedAnalysis
from pbee.structure.compiled.elements import force_based
from pbee.structure.compiled.engine import CompiledEngine
from pbee.structure.compiled.general import ldl, slices
from pbee.structure.compiled.lanes import LANES
from pbee.structure.model import response
from pbee.structure.model.model import Bearing
from pbee.structure.model.peaks import peaks
from pbee.structure.model.response import Outcome
from pbee.structure.opensees.library import opensees

ENGINE = CompiledEngine()
MASS, HEIGHT, MODULUS = 100e3, 4.0, 30e9


def cantilever(kind="columns", model="elastic", width=0.6, depth=0.8, steel_ratio=1e-9, **member):
    data = building_data(SMALL) | {"walls": [], "columns": [], "beams": [], "nonstructural": {}}
    data["masses"], data["lines"] = {"floor": MASS}, {"only": {"at": [0, 0], "tributary_area": 1}}
    data["storeys"] = [{"storeys": 1, "height": HEIGHT, "mass": "floor", "plan": [1, 1]}]
    data["sections"] = {"only": {"width": width, "depth": depth, "steel_ratio": steel_ratio}}
    data[kind] = [{"lines": ["only"], "storeys": 1, "section": "only", "model": model, "replacement_cost": 1} | member]
    return model_of(data)


def test_tower_has_the_published_periods(tower):
    assert ENGINE.periods(tower)[:2] == pytest.approx([0.90, 0.84], rel=0.05)
    mass = np.sqrt(SAMPLES[tower].masses.T.ravel())
    shapes = np.linalg.eigh(BandedAnalysis(tower).flexibility * np.outer(mass, mass))[1][:, ::-1]
    east, north, twist = (shapes[:, :2].reshape(3, 15, 2) ** 2).sum(axis=1)
    assert north[0] > 0.999 and east[1] > 0.5 and twist[1] > 0.05


def test_rayleigh_damping_is_the_published_at_a_quarter_second(tower):
    schedule = response.schedule(tower, Motion(np.ones((2, 2)), 0.01), 1 / np.array([1.10, 1.19]))
    w = 2 * np.pi * np.array([1.10, 1.19, 4.01])  # the thesis's Table 6.4
    ratios = schedule.mass_damping / (2 * w) + schedule.stiffness_damping * w / 2
    assert ratios == pytest.approx([0.03, 0.03, 0.057], abs=5e-4)


@pytest.mark.parametrize(("direction", "period"), [(1, 0.89), (0, 0.84)])
def test_free_vibration_decays_at_about_three_percent(tower, direction, period):
    ground = np.zeros((1800, 2))
    ground[:600, direction] = 1e-3 * np.sin(2 * np.pi * 0.01 * np.arange(600) / period) * np.hanning(600)
    roof = ENGINE.respond(tower, Motion(ground, 0.01)).drift[700:1800, :, direction] @ tower.mesh.heights
    peaks, troughs = (sign * roof[signal.find_peaks(sign * roof)[0][:11]] for sign in (1, -1))
    ratio = -np.polyfit(np.arange(11), np.log(peaks + troughs), 1)[0] / (2 * np.pi)
    print(f"damping {ratio:.4f}")
    # The undamped headers hold a share of the mode's energy, which stiffening them reveals.
    # Half of the 3% is by stiffness.
    drawn = SAMPLES[tower]
    factors = np.array([1 + 1e-3 * (member.kind == "beam") for member in drawn.frame.members])
    backbones = drawn.backbones.copy()
    backbones[..., 1] *= factors[:, None, None, None]
    stiffness = drawn.section_stiffness * factors[:, None, None]
    stiffer = modelling.model_of(dataclasses.replace(drawn, section_stiffness=stiffness, backbones=backbones))
    periods = [ENGINE.periods(model)[1 - direction] for model in (tower, stiffer)]
    share = ((periods[0] / periods[1]) ** 2 - 1) / 1e-3
    assert share < 0.25
    assert ratio == pytest.approx(0.03 - 0.015 * share, rel=0.02)


def test_wall_periods_include_shear():
    model = cantilever("walls", width=3.0, depth=0.3)
    inertias, shear = np.array([3 * 0.3**3, 0.3 * 3**3]) / 12, HEIGHT / (0.4 * MODULUS * 5 / 6 * 0.9)
    expected = 2 * np.pi * np.sqrt(MASS * (HEIGHT**3 / (3 * MODULUS * inertias) + shear))
    assert ENGINE.periods(model)[[0, 2]] == pytest.approx(expected, rel=1e-6)


def test_gravity_softens_a_push_by_its_weight_over_the_height():
    stiffness = 3 * MODULUS * 0.8 * 0.6**3 / 12 / HEIGHT**3 - MASS * 9.80665 / HEIGHT
    push = ENGINE.pushover(cantilever(), 0, np.array([0.001, 0.01]))
    assert push.base_shear == pytest.approx(stiffness * HEIGHT * push.roof_drift, rel=1e-5)


def test_elastic_cantilever_follows_scipys_oscillator():
    model, times = cantilever(), 0.002 * np.arange(1000)
    ground = np.sin(9 * times) * np.sin(np.pi * times / 2) ** 2
    result = ENGINE.respond(model, Motion.of(ground[None], 0.002, angle=0))
    square = 3 * MODULUS * 0.8 * 0.6**3 / 12 / HEIGHT**3 / MASS
    damping, square = 2 * 0.03 * np.sqrt(square), square - 9.80665 / HEIGHT
    displacement = signal.lsim(([-1], [1, damping, square]), ground, times)[1]
    absolute = signal.lsim(([damping, square], [1, damping, square]), ground, times)[1]
    assert result.drift[1:1001, 0, 0] * HEIGHT == pytest.approx(displacement, abs=2e-3 * np.abs(displacement).max())
    assert result.peak_floor_acceleration[0, 0] == pytest.approx(np.abs(absolute).max(), rel=2e-3)


def test_residual_drift_is_the_centre_of_the_free_vibration(small):
    schedule = response.schedule(small, Motion(np.ones((2, 2)), 0.01), np.array([1.0, 0.9]))
    histories = response.Histories(*map(np.zeros_like, response.Histories.empty(3, 0, len(schedule.ground))))
    histories.drift[1:] = 0.004 + 0.01 * np.cos(0.059 * np.arange(1, len(schedule.ground)))[:, None]
    result = schedule.response(histories, Outcome.CONVERGED, len(schedule.ground), 0, 0.0)
    assert schedule.free_steps * schedule.dt >= 3.0
    assert result.residual_drift == pytest.approx(0.004, rel=0.03)


@pytest.mark.parametrize("model", ["fibre", "hysteretic"])
def test_cracking_alone_is_no_damage(model):
    column = cantilever(model=model, steel_ratio=0.015, rotation_capacity=0.03, elements=4)
    ramp = np.sin(np.linspace(0, np.pi, 2000))[None] ** 2
    drawn = SAMPLES[column]
    yielding = drawn.yield_points[0, 0, 0, 1] / HEIGHT / MASS

    def rotations(part):
        history, _ = read_hinges(
            column.hinge_properties, ENGINE.respond(column, Motion.of(part * yielding * ramp, 0.01, angle=0))
        )
        return history.peak_plastic_rotation.max(), history.peak_rotation.max()

    uncracked = 0.6 * drawn.yield_points[0, 0, 0, 1] * HEIGHT / (3 * drawn.section_stiffness[0, 1, 1])
    plastic, whole = rotations(0.6)
    assert whole > 1.3 * uncracked
    assert plastic == 0
    assert rotations(1.1)[0] > 0.002


@needs_opensees
@pytest.mark.parametrize(("member", "axis", "sign"), [(0, 0, 0), (0, 0, 1), (0, 1, 0), (2, 0, 0)])
def test_backbones_follow_a_section_analysis_in_opensees(tower, member, axis, sign):
    tower = SAMPLES[tower]
    ops, backbone = opensees(), tower.backbones[member, axis, sign]
    fibres = tower.frame.building.sections[tower.frame.members[member].group.section].fibres(4)
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.uniaxialMaterial("Concrete01", 1, *(-value for value in tower.concrete))
    ops.uniaxialMaterial("Steel01", 2, *tower.steel)
    ops.section("Fiber", 1, "-noCentroid")
    for material, group in enumerate((fibres.concrete, fibres.steel), start=1):
        for y, z, area in np.transpose(group).tolist():
            ops.fiber((1 - 2 * sign) * (y if axis == 0 else -z), 0.0, area, material)
    for node, fixed in ((1, (1, 1, 1)), (2, (0, 1, 0))):
        ops.node(node, 0.0, 0.0)
        ops.fix(node, *fixed)
    ops.element("zeroLengthSection", 1, 1, 2, 1)
    for tag, series, load in (
        (1, "Constant", (-tower.frame.carried_shares[member] @ tower.floor_weights, 0, 0)),
        (2, "Linear", (0, 0, 1)),
    ):
        ops.timeSeries(series, tag)
        ops.pattern("Plain", tag, tag)
        ops.load(2, *map(float, load))
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-12, 100)
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static", "-noWarnings")
    assert ops.analyze(1) == 0
    curvatures, moments = np.linspace(0, backbone[2, 0], 401)[1:], []
    ops.integrator("DisplacementControl", 2, 3, curvatures[0])
    for _ in curvatures:
        assert ops.analyze(1) == 0
        moments.append(ops.getLoadFactor(2))
    ours = np.interp(curvatures, [0, *backbone[:, 0]], [0, *backbone[:, 1]])
    assert ours[-1] == pytest.approx(max(moments[-1], 0.97 * max(moments)), rel=0.03)
    assert ours.sum() == pytest.approx(sum(moments), rel=0.05)


@pytest.mark.parametrize("change", [{"time_step": 0.005}, {"member_refinement": 2, "fibre_refinement": 2}])
def test_tower_is_converged(tower, change):
    """benchmarks/convergence.py does the same over a whole run."""
    site, data = Site.load("vancouver"), building_data("tower")
    data["analysis"] |= change
    motions = [
        m for name in ("crustal", "subduction") for m in site.simulate(name, site.normals(name, 0, np.arange(3)))
    ]
    results = []
    for model in (tower, model_of(data)):
        responses = [ENGINE.respond(model, site.motion(motion)) for motion in motions]
        losses = [priced(model, result).groups for result in responses]
        results.append((np.array([result.peak_drift for result in responses]), np.sum(losses, axis=0)))
    for coarse, fine in zip(*results, strict=True):
        assert 0 < np.abs(coarse / fine - 1).max() < 0.05


def test_a_step_that_does_not_converge_is_subdivided_or_reported(small):
    site = Site.load(SHORT)
    motion = site.motion(2 * site.simulate("near", site.normals("near", 0, np.array([1])))[0])
    usual, retried, failed = (CompiledEngine(limit).respond(small, motion) for limit in (200, 3, 1))
    assert (usual.retried_steps, retried.outcome, failed.outcome) == (0, Outcome.CONVERGED, Outcome.FAILED)
    assert retried.retried_steps > 0
    assert retried.peak_drift == pytest.approx(usual.peak_drift, rel=0.01)
    assert len(failed.drift) < len(usual.drift) and np.isfinite(failed.peak_drift).all()


def test_an_endless_motion_is_refused(small):
    with pytest.raises(InputError, match="the limit is 200,000"):
        ENGINE.respond(small, Motion(np.zeros((200_000, 2)), 0.01))


@pytest.mark.parametrize("shape", [(1, 2), (63, 3, 2), (64, 5), (200, 3, 2), (200, 0)])
def test_peaks_are_numpys(shape):
    history = np.random.default_rng(0).normal(size=shape)
    np.testing.assert_array_equal(peaks(history), np.abs(history).max(axis=0))
    history[0, :1] = np.nan
    np.testing.assert_array_equal(peaks(history), np.abs(history).max(axis=0))


@given(seed=st.integers(0, 999), rows=st.integers(1, 120), blocks=st.integers(1, 5), density=st.floats(0, 0.2))
def test_lane_products_are_scipys(seed, rows, blocks, density):
    rng = np.random.default_rng(seed)
    matrix = sparse.random_array((rows, LANES * blocks), density=density, rng=rng)
    packed, vectors = lane_matrix.pack(matrix), [lanes.aligned(v) for v in rng.normal(size=(3, blocks, LANES))]
    products = [lanes.zeros(-(-rows // LANES)) for _ in vectors]
    lane_matrix.multiply(packed, vectors[0], products[0])
    lane_matrix.multiply_both(packed, vectors[1], products[1], vectors[2], products[2])
    for vector, product in zip(vectors, products, strict=True):
        assert product.ravel()[:rows] == pytest.approx(matrix.tocsr() @ vector.ravel())


@given(seed=st.integers(0, 999), blocks=st.integers(2, 16), groups=st.integers(1, 8))
def test_block_elimination_solves_as_numpy_does(seed, blocks, groups):
    rng, size = np.random.default_rng(seed), LANES * blocks
    half = sparse.random_array((size, size), density=0.05, rng=rng).toarray()
    matrix, loads = half @ half.T + np.eye(size), rng.normal(size=(blocks, LANES))
    plan = elimination.plan(sparse.csr_array(matrix), np.array_split(rng.permutation(size), groups))
    places, storage, solution = plan.places.tocoo(), np.zeros(plan.size), lanes.zeros(blocks)
    storage[places.data - 1] = matrix[places.coords]
    panels.solve(plan.factor(storage)[0], loads, solution)
    assert solution.ravel() == pytest.approx(np.linalg.solve(matrix, loads.ravel()), abs=1e-5)


def test_the_floors_shapes_add_up_to_a_solve():
    analysis = BandedAnalysis(model_of(building_data("moment-frame")))
    count, blocks = len(analysis.system.masses), len(analysis.system.trial)
    solver, (loads, added, solved) = panels.with_floor_shapes(analysis.static, count, blocks), lanes.zeros(3, blocks)
    loads.ravel()[:count] = np.random.default_rng(0).normal(size=count)
    numba.njit(lambda *arguments: panels.solve_floor_loads(*arguments))(solver, loads, count, added)
    panels.solve(analysis.static, loads, solved)
    assert len(solver.floor_shapes) and np.abs(added - solved).max() < 1e-5 * np.abs(solved).max()


@given(seed=st.integers(0, 999), rows=st.integers(1, 40), density=st.floats(0, 0.5))
def test_sliced_products_are_scipys(seed, rows, density):
    rng = np.random.default_rng(seed)
    matrix, vector = sparse.random_array((rows, 20), density=density, rng=rng), rng.normal(size=20)
    slices.add_product(slices.Slices.of(matrix), vector, sums := np.ones(rows))
    assert sums == pytest.approx(1 + matrix.tocsr() @ vector)


@given(seed=st.integers(0, 999), nodes=st.integers(1, 12), each=st.integers(1, 6))
def test_the_sparse_factor_solves_as_numpy_does(seed, nodes, each):
    """A node's unknowns have the same neighbours, so some columns go in fours and some alone."""
    rng, size = np.random.default_rng(seed), nodes * each
    half = np.kron(rng.random((nodes, nodes)) < 0.15, np.ones((each, each))) * rng.normal(size=(size, size))
    matrix, loads = half @ half.T + np.eye(size), rng.normal(size=size)
    (order, factor), (_, other) = (ldl.plan(sparse.csr_array(matrix)) for _ in range(2))
    matrix = matrix[order][:, order]
    factor.below.values[:] = factor.laid_out(sparse.csr_array(matrix))
    assert ldl.factorise(factor)
    ldl.solve(factor, loads, solution := np.empty(size))
    assert solution == pytest.approx(np.linalg.solve(matrix, loads))
    assert not other.below.values.any()


@numba.njit
def invert(matrix):
    force_based._invert(matrix, len(matrix))


@pytest.mark.parametrize(("size", "rank"), [(2, 2), (2, 1), (3, 3), (3, 2), (3, 1), (5, 5)])
def test_small_inverses_are_numpys(size, rank):
    """A low rank is that of a section whose fibres have nearly all yielded."""
    half = np.random.default_rng(0).normal(size=(size, rank))
    matrix = half @ half.T + 1e-8 * np.eye(size)
    invert(found := matrix.copy())
    assert found == pytest.approx(np.linalg.inv(matrix), rel=1e-6)


def test_a_column_fails_only_when_both_its_ends_have_turned_at_once():
    bearing = Bearing(np.array([0]), np.array([0.02]), np.array([0]), np.array([0]), np.array([1.0]))
    rotation = np.array([[0.0, 0.0], [0.03, 0.0], [0.0, 0.03], [-0.02, -0.02]])
    assert [bearing.collapse_step(rotation[:steps]) for steps in (2, 3, 4)] == [None, None, 3]
