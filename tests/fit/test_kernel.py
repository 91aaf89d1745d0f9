"""The kernel against the PyMC model that defines it."""

import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from problems import OPTIONS, RATIO, problem

from pandalus.distributions.notation import parse_bugs
from pandalus.fit.compiled import CompiledProblem
from pandalus.fit.coordinates import Coordinates, build_sampling_model
from pandalus.fit.starts import dispersed_start

UNCOMPILED = pytensor.compile.Mode(linker="py", optimizer=None)


def points(case, count=8):
    rng = np.random.default_rng(1)
    return [dispersed_start(case, seed) + rng.normal(0, 0.1, case.n_dim) for seed in range(count)]


def assert_kernel_equals_pymc(case, at):
    model = build_sampling_model(case)
    (z,), density = model.value_vars, model.logp()
    (values,) = model.replace_rvs_by_values([model["values"]])
    definition = pytensor.function([z], [density, pt.grad(density, z), values], mode=UNCOMPILED)
    kernel = CompiledProblem(case)
    offsets = []
    for point in at:
        with np.errstate(all="ignore"):
            expected_density, expected_gradient, expected_values = definition(point)
        found_density, found_gradient = kernel.density_and_gradient(point)
        np.testing.assert_allclose(kernel.values(point), expected_values, rtol=1e-9, atol=1e-10)
        np.testing.assert_allclose(found_gradient, expected_gradient, rtol=1e-6, atol=1e-6)
        offsets.append(found_density - expected_density)
    # The kernel leaves out the normalising constants, and nothing else.
    assert np.ptp(offsets) < 1e-6


@pytest.mark.parametrize("option", OPTIONS)
def test_density_and_gradient_equal_pymc(option):
    assert_kernel_equals_pymc(OPTIONS[option], points(OPTIONS[option]))


def test_kernel_equals_pymc_through_the_fox_limit():
    case = problem(RATIO | {"Bmsy_over_K": parse_bugs("dunif(0.01, 0.99)")})
    at = points(case, 5)
    for point, log_m in zip(at, (0, 1e-9, -3e-5, 9e-4, 2e-3), strict=True):
        point[case.roles.shape.position] = log_m
    assert_kernel_equals_pymc(case, at)


@pytest.mark.parametrize(
    "option", ["schaefer", "predation", "cap", "predation with r, B/K, AR(1), late error"]
)
def test_log_jacobian_is_that_of_the_map(option):
    case, z = OPTIONS[option], pt.dvector()
    stated = pytensor.function([z], Coordinates(case, z).log_jacobian, mode=UNCOMPILED)
    kernel, n_slots = CompiledProblem(case), len(case.slots)
    free = [i for i, slot in enumerate(case.slots) if slot.position >= 0]
    free += range(n_slots + case.first_random, case.n_values)
    offsets = []
    for point in points(case, 4):
        steps = np.eye(case.n_dim) * 1e-6
        jacobian = [
            (kernel.values(point + step) - kernel.values(point - step))[free] / 2e-6 for step in steps
        ]
        offsets.append(np.linalg.slogdet(jacobian)[1] - stated(point))
    assert np.ptp(offsets) < 1e-4


def test_starts_are_dispersed_beyond_noise_and_have_finite_density():
    case = OPTIONS["schaefer"]
    kernel = CompiledProblem(case)
    starts = [dispersed_start(case, seed) for seed in range(50)]
    capacities = np.exp([kernel.values(start)[1] for start in starts])
    assert capacities.max() / capacities.min() > 3
    assert all(np.isfinite(kernel.density_and_gradient(start)[0]) for start in starts)
