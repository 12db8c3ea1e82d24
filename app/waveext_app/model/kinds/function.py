"""A function on a domain, approximated on a uniform grid."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

from waveext_core import Wavelet

from ...engine import GALLERY, Array, Grid, formula_source, with_values
from ..controls import Control, control, listing
from ..experiments.function import (
    ZERO_PADDING,
    FunctionExperiment,
    FunctionOutcome,
    solver_options,
)
from ..experiments.pair import FOURIER, Display
from ..figures import Figure, common_figures
from ..letters import values_in
from ..library import Library
from ..presets import functions_on
from ..script import call, domain_source, script
from ..sketch import Stroke, sketched, strokes_of
from ..state import SETTINGS, State
from .base import MAX_EXPORTED_POINTS, Kind

_CUSTOM = "custom"
_BY_LEVEL = "by level"
_BETWEEN = 0.382  # of the step between samples; halfway, an odd error would vanish
_SMALLEST_NORM = (
    "Without weights this solver takes the smallest coefficients, so the fit drops just after the "
    "last sample. The maximum error lies in that sliver, and may rise with n. {remedy}"
)


def _presets(state: State, library: Library) -> dict[str, str]:
    presets = {formula: label for label, formula in functions_on(library.box(state)).items()}
    return presets | {name: name for name in library.functions}


def _preset_choices(state: State, library: Library) -> dict[str, str]:
    presets = _presets(state, library)
    return presets if state.function in presets else presets | {_CUSTOM: "Your formula"}


def _with_family(state: State, _: Library, family: str) -> State:
    order = Wavelet(state.wavelet).order
    return replace(state, wavelet=f"db{order}" if family == "db" else f"cdf{11 * min(order, 6)}")


def solver_choices(state: State, library: Library) -> dict[str, str]:
    """Ours, and then the visitor's own."""
    return {name: name for name in (*(SETTINGS["solver"].codec.labels or ()), *library.solvers)}


def falling_weights(state: State) -> tuple[float, ...]:
    return tuple(float(f"1e-{level}") for level in range(min(state.n.bit_length(), 11)))


def _with_weights(state: State, _: Library, choice: str) -> State:
    if choice != _BY_LEVEL:
        return state.choose("weights", choice)
    return replace(state.choose("weights", falling_weights(state)), tab="levels")


def _with_problem(state: State, _: Library, choice: str) -> State:
    if choice in ("uniform", "local"):
        return state.choose("equation", "none").choose("refine", choice)
    return state.choose("equation", choice)


PROBLEM = listing(
    "equation",
    lambda *_: {
        name: label
        for setting in ("refine", "equation")
        for name, label in (SETTINGS[setting].codec.labels or {}).items()
        if name != "none"
    },
    read=lambda state, _: state.refine if state.equation == "none" else state.equation,
    write=_with_problem,
)
PRESET = listing(
    "function",
    _preset_choices,
    label="Function",
    explanation="Examples, from smooth to broken. The smoother the function, the smaller the "
    "error.",
    width="wide",
    read=lambda state, library: (
        state.function if state.function in _presets(state, library) else _CUSTOM
    ),
)
_FAMILY = listing(
    "wavelet",
    lambda *_: {"cdf": "CDF splines", "db": "Daubechies"},
    label="Wavelet",
    explanation="CDF wavelets are splines: smooth and symmetric. Daubechies wavelets are "
    "orthogonal, and rougher.",
    width="wide",
    read=lambda state, _: Wavelet(state.wavelet).family,
    write=_with_family,
)
_WEIGHTS = listing(
    "weights",
    lambda *_: {"none": "None", "adaptive": "Adaptive", _BY_LEVEL: "By level…"},
    read=lambda state, _: state.weights if isinstance(state.weights, str) else _BY_LEVEL,
    write=_with_weights,
)
FORMULA = PRESET, control("function")
WAVELET = _FAMILY, control("wavelet")
WAVELET_TAB = *WAVELET, control("oversampling")
_SOLVER = listing("solver", solver_choices)


class FunctionKind(Kind[FunctionOutcome]):
    controls: ClassVar[Mapping[str, Sequence[Control]]] = {
        "problem": (PROBLEM,),
        "function": FORMULA,
        "method": (*WAVELET, _SOLVER, *map(control, ("n", "oversampling"))),
        "options": (control("outside"), _WEIGHTS, *map(control, ("basis", "projection", "dual"))),
    }
    first_plot: ClassVar[Mapping[str, Display]] = {
        "values": Display(
            "Values",
            "Approximation",
            "The wavelet fit on the domain, where the function is known.",
            "approximation",
        ),
        "error": Display(
            "Error",
            "Approximation",
            "How far the fit is from the function, between the samples.",
            "error",
        ),
    }
    second_plot: ClassVar[Mapping[str, Display]] = {
        "box": Display(
            "Box",
            "Extension",
            "The same fit over the whole box. It has seen no data outside the boundary.",
            "extension",
        ),
        "error": Display(
            "Box error",
            "Extension",
            "How far the fit is from the function, beyond the domain too.",
            "error_on_box",
        ),
        "profile": Display(
            "Profile",
            "Extension",
            "The fit along the dashed line. The domain is shaded.",
            "extension",
        ),
        "fourier": Display(
            "Fourier",
            "Spectrum",
            "The smoother a function, the faster its Fourier modes fall. Zero-padding has a jump.",
            FOURIER,
        ),
    }
    has_sample_grid = True

    def applies(self) -> bool:
        return True

    def experiment(self) -> FunctionExperiment:
        state, library, box = self.state, self.library, self.box()
        f = library.function(state)
        return FunctionExperiment(
            f,
            sketched(library.domain(state), state.strokes, box),
            box,
            wavelet=state.wavelet,
            solver=library.solvers.get(state.solver, state.solver),
            n=state.n,
            oversampling=state.oversampling,
            weights=None if state.weights == "none" else state.weights,
            basis=state.basis,
            projection=state.projection,
            dual=None if state.dual == "default" else state.dual,
            outside=state.outside,
            params=() if callable(f) else tuple(values_in(state, state.function).items()),
        )

    def describe(self) -> str:
        state = self.state
        place = "a drawing" if state.strokes else self.library.place(state)
        method = [*self._letter_values(), state.wavelet, self._method(), f"n = {state.n}"]
        method += [f"oversampling {state.oversampling}"]
        method += self._unusual(*(each.setting for each in self.controls["options"]))
        return f"{state.function} on {place}; {', '.join(method)}"

    def _method(self) -> str:
        return self.state.solver

    def base_pieces(self) -> tuple[Stroke, ...]:
        entry = self.library.entry(self.state)
        base = entry.domain if entry else GALLERY.get(self.state.domain)
        is_flat = base is not None and base.ndim == self.state.dimension == 2
        return strokes_of(base, self.box()) if base is not None and is_flat else ()

    def at_size_of(self, outcome: FunctionOutcome) -> State:
        return replace(self.state, n=outcome.fit.n[0])

    def figures(self, outcome: FunctionOutcome) -> list[Figure]:
        return common_figures(outcome)

    def advice(self, outcome: FunctionOutcome) -> str:
        state = self.state
        options = solver_options(state.solver)  # only the paper's solvers have a projection
        if "projection" not in options or state.weights != "none" or state.projection != "discrete":
            return ""
        label = SETTINGS["weights"].label
        remedy = f"Under Options, adaptive {label} prevent that"
        return _SMALLEST_NORM.format(
            remedy=f"{remedy}." if "weights" in options else f"{remedy}, with an AZ solver."
        )

    def script(self, outcome: FunctionOutcome) -> str:
        experiment = outcome.experiment
        assert experiment.portable
        options = {name: v for name, v in self._arguments(experiment).items() if v is not None}
        if options["outside"] == State.outside:
            del options["outside"]
        if experiment.solver == ZERO_PADDING:
            options = {k: v for k, v in options.items() if k not in ("solver", "weights")}
            solve = "problem = " + call(
                "wx.Problem", ["domain", *_named(options | {"dual": "long"})]
            )
            solve += (
                "fit = problem.approximation(problem.Z.T @ problem.rhs(f), f)  # zero-padding\n"
            )
        else:
            solve = "fit = " + call("wx.approximate", ["f", "domain", *_named(options)])
        body = (
            f"{_formula(experiment)}\ndomain = {domain_source(experiment.domain)}\n{solve}"
            'print("residual", fit.residual)\nprint("maximum error", fit.max_error(f))\n'
        )
        return script(body, domain=experiment.domain)

    def _arguments(self, experiment: FunctionExperiment) -> dict[str, Any]:
        return experiment.options() | {"solver": experiment.solver}

    def exported(self, outcome: FunctionOutcome) -> tuple[list[Array], dict[str, Any]]:
        """On the samples the error is only the residual, so it is given between them too."""
        fit = outcome.fit
        samples = Grid(fit.box, fit.n, fit.oversampling).shape
        counts = tuple(min(count, MAX_EXPORTED_POINTS[fit.ndim]) for count in samples)
        axes = Grid(fit.box, counts, (1,) * fit.ndim).axes()
        between = [
            line + _BETWEEN * (high - low) / count
            for line, (low, high), count in zip(axes, fit.box, samples, strict=True)
        ]
        members = {f"{name}_between": line for name, line in zip("xyz", between, strict=False)}
        return axes, members | {
            "error_between": outcome.sample(between).error,
            "max_error": outcome.error,
            "max_error_at": outcome.worst,
        }


def _named(options: Mapping[str, Any]) -> list[str]:
    return [f"{name}={value!r}" for name, value in options.items()]


def _formula(experiment: FunctionExperiment) -> str:
    """Each letter is a variable, so that it can be changed in the script as with its slider."""
    values = dict(experiment.params)
    typed = str(experiment.f).removesuffix(with_values("", values))
    lines = [f"{letter} = {value!r}" for letter, value in values.items()]
    return "\n".join([*lines, f"f = {formula_source(typed, values)}"])
