"""What a solve is estimated to cost."""

from waveext_core._approximate.own_solver import own_solver
from waveext_core._discrete.setup import Setup
from waveext_core._solvers import solver_for


def estimate(domain, *, n, wavelet="cdf33", solver="cascade", **options):
    setup = Setup.checked(domain, wavelet=wavelet, n=n, **options)
    return solver_for(own_solver(solver) if callable(solver) else solver, setup).cost(setup)
