"""A wavelet's functions, filters, discrete duals and conditioning."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from waveext_core import Wavelet

from ...engine import Array, has_square_integrable_dual

Graph = tuple[Array, Array]

_SIZES = tuple(2**power for power in range(1, 10))
_GRAPH_LEVEL = 6
_ILL_CONDITIONED = 100.0


@dataclass(frozen=True)
class Portrait:
    """Each dictionary holds graphs by their label."""

    father: dict[str, Graph]
    mother: dict[str, Graph]
    low_pass: dict[str, Graph]
    high_pass: dict[str, Graph]
    discrete: dict[str, Graph]
    norms: dict[str, Graph]
    dual_norms: dict[str, float]
    condition: float
    warnings: list[str]


def portrait(name: str, oversampling: int) -> Portrait:
    wavelet = Wavelet(name)
    t, father, mother = wavelet.graph(_GRAPH_LEVEL)
    dual_t, dual_father, dual_mother = wavelet.graph(_GRAPH_LEVEL, dual=True)
    duals = {
        support: wavelet.discrete_dual(oversampling, support) for support in ("shortest", "long")
    }
    sequences = {"φ sampled": wavelet.sampled(oversampling)} | {
        f"{k} dual": v for k, v in duals.items()
    }
    dual_norms = {support: float(np.linalg.norm(taps.values)) for support, taps in duals.items()}
    forward, inverse = np.transpose([_transform_norms(wavelet, n) for n in _SIZES])
    condition = float(forward[-1] * inverse[-1])
    filters = [
        (taps.indices, taps.values)
        for taps in (wavelet.h, wavelet.h_dual, wavelet.g, wavelet.g_dual)
    ]
    return Portrait(
        father={"primal": (t, father), "dual": (dual_t, dual_father)},
        mother={"primal": (t, mother), "dual": (dual_t, dual_mother)},
        low_pass={"primal": filters[0], "dual": filters[1]},
        high_pass={"primal": filters[2], "dual": filters[3]},
        discrete={k: (taps.indices / oversampling, taps.values) for k, taps in sequences.items()},
        norms={"‖W‖": (np.array(_SIZES), forward), "‖W⁻¹‖": (np.array(_SIZES), inverse)},
        dual_norms=dual_norms,
        condition=condition,
        warnings=_warnings(wavelet, condition, dual_norms["shortest"]),
    )


def _transform_norms(wavelet: Wavelet, n: int) -> tuple[float, float]:
    singular = np.linalg.svd(wavelet.transform(np.eye(n), axes=[0]), compute_uv=False)
    return singular[0], 1 / singular[-1]


def _warnings(wavelet: Wavelet, condition: float, shortest_norm: float) -> list[str]:
    warnings = []
    if condition > _ILL_CONDITIONED:
        warnings.append(
            f"The transform of {wavelet.name} is ill-conditioned: ‖W‖‖W⁻¹‖ is {condition:,.0f} at "
            f"n = {_SIZES[-1]}, for each axis. A coefficient's size then says little about its "
            "importance. A higher dual order, or a Daubechies wavelet, is safer."
        )
    if not has_square_integrable_dual(wavelet):
        warnings.append(
            "The dual functions are not square-integrable, so their graphs grow wilder the more "
            "finely they are drawn, and the continuous projection is refused."
        )
    if shortest_norm > _ILL_CONDITIONED:
        warnings.append(
            f"The shortest discrete dual has norm {shortest_norm:.2g}, and amplifies errors in "
            "the AZ solvers by as much. Use the long one."
        )
    return warnings
