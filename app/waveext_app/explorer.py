"""The dashboard as a Python object."""

from __future__ import annotations

import contextlib
import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import panel as pn
from numpy.typing import ArrayLike
from panel.viewable import Viewable, Viewer

from waveext_core import Approximation, Domain, InputError, solvers

from .engine import BoxFunction, Sampler, Setup, own_solver
from .model import link
from .model.arrays import array_entry, is_array
from .model.domains import with_domain
from .model.experiments.experiment import Outcome
from .model.experiments.field import FieldOutcome
from .model.experiments.function import SIZES
from .model.history import History
from .model.kinds import kind_of
from .model.kinds.field import FieldKind
from .model.letters import completed
from .model.library import Entry, Library
from .model.opening import VIEWS
from .model.state import INEQUALITY, POINTS, SETTINGS, State
from .views.notebook import prepare_notebook
from .views.page import Page
from .views.single import single_view
from .work.store import Store

_SETTINGS = (
    *("wavelet", "solver", "n", "oversampling", "weights", "basis", "projection", "dual"),
    *("refine", "tol", "smoothing", "outside", "equation", "boundary", "mode"),
)
_FIRST_RESULT_SECONDS = 2.0


class Explorer(Viewer):
    """The dashboard, for a notebook cell or a Panel app of your own.

    Parameters
    ----------
    f
        A callable of x (, y, z), or a formula. Or an array with gaps to fill: NumPy with NaN,
        masked, an `xarray.DataArray`, or a pandas table. A fit is shown as it is, on its own
        domain, until a setting or a control changes the problem.
    domain
        A `waveext_core.Domain`, or a name from the dashboard's list, such as ``"ring"``.
    box
        For a `Domain`: one ``(low, high)`` per axis. By default its bounds with a margin.
    **settings
        ``wavelet``, ``solver``, ``n``, ``oversampling``, ``weights``, ``basis``,
        ``projection``, ``dual``, ``outside``, ``refine`` and ``tol``, as for
        `waveext_core.approximate`, with one ``n`` for all axes. A ``solver`` of your own appears
        in Compare and in the timing plot beside the cascade.
        ``equation`` is ``"poisson"``, with ``f`` as its source and a formula ``boundary``;
        ``"modes"``, with the number of a ``mode``; ``"heat"`` or ``"wave"``.
        For an array, ``smoothing`` as for `waveext_core.extend`.

    Examples
    --------
    >>> explorer = Explorer(lambda x, y: x + y, "ring", n=16)
    >>> round(float(explorer.fit(0.7, 0.5)), 3)
    1.2
    """

    def __init__(
        self,
        f: Callable[..., Any] | str | ArrayLike | None = None,
        domain: Domain | str | None = None,
        *,
        box: Any = None,
        **settings: Any,
    ) -> None:
        super().__init__()
        prepare_notebook(Explorer)
        self._store = Store(State())
        self.update(f, domain, box=box, **settings)
        self._store.history = History(self._store.state)  # Undo should not lead to the example
        if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
            pn.state.on_session_destroyed(lambda _: self._store.close())

    @property
    def fit(self) -> Approximation:
        """The current result. Waits for a running solve, and raises its error if it failed."""
        return self._outcome().fit

    @property
    def filled(self) -> Any:
        """The current field with its gaps and holes filled, shaped and labelled as it came."""
        outcome, kind = self._outcome(), self._store.shown
        if not (isinstance(kind, FieldKind) and isinstance(outcome, FieldOutcome)):
            raise InputError("This explorer shows a function, not an array. Use its fit.", "f")
        return kind.in_python(outcome)

    @property
    def domain(self) -> Domain:
        """The current domain, with whatever was drawn."""
        return self._store.kind.experiment().domain

    def update(
        self,
        f: Callable[..., Any] | str | ArrayLike | None = None,
        domain: Domain | str | None = None,
        *,
        box: Any = None,
        **settings: Any,
    ) -> None:
        """Change what is shown. The arguments are the constructor's; those left out stay."""
        trial = copy.copy(self._store.library)  # so that a refusal leaves nothing behind
        state = _changed(self._store.state, trial, f, domain, box, settings)
        kind_of(
            state, trial
        ).experiment().seconds()  # bad input raises here, not quietly on the page
        vars(self._store.library).update(vars(trial))
        self._store.go(state)

    def view(self, name: str) -> Viewable:
        """One part by itself, which stays in step with the explorer.

        The names are "approximation", "extension", "coefficients", "timing", "figures" and
        "controls", and for whole tabs "fit", "compare", "az", "levels", "calculus" and "wavelets".
        """
        store, name = self._store, str(name).strip().lower()
        if name not in VIEWS:
            raise InputError(
                f"Unknown view {name[:40]!r}. Choose one of {', '.join(VIEWS)}.", "view"
            )
        if name == "compare" and store.state.pinned is None:
            store.update(pinned=store.state.problem())
        return self._display(single_view(store, name))

    def __panel__(self) -> Viewable:
        return self._display(Page(self._store).layout)

    def __repr__(self) -> str:
        return f"<Explorer {self._store.kind.describe()}>"

    def _outcome(self) -> Outcome:
        self._store.wait()
        if self._store.error is not None:
            raise self._store.error
        assert self._store.outcome is not None
        return self._store.outcome

    def _display(self, layout: Viewable) -> Viewable:
        self._store.dispatcher.attach(layout)
        self._store.refresh()
        if pn.state.curdoc is None or pn.state.curdoc.session_context is None:
            with contextlib.suppress(TimeoutError):  # a quick result travels with the output
                self._store.wait(_FIRST_RESULT_SECONDS)
        return layout


def _changed(
    state: State, library: Library, f: Any, domain: Any, box: Any, settings: dict[str, Any]
) -> State:
    solver = settings.pop("solver") if callable(settings.get("solver")) else None
    changes = {name: _checked(name, value) for name, value in settings.items()}
    if is_array(f):
        if domain is not None or box is not None:
            raise InputError(
                "An array brings its own domain and box. Mark its gaps with NaN or a mask.",
                "domain",
            )
        return replace(with_domain(state, library, library.add(array_entry(f))), **changes)
    has_own_domain = isinstance(f, BoxFunction) and domain is None
    is_as_it_is = has_own_domain and not (changes or solver or box is not None)
    if has_own_domain:
        domain, box = f.domain, f.box if box is None else box
    state = _with_function(_with_domain(state, library, f, domain, box), library, f)
    if has_own_domain and isinstance(f, Approximation):
        state = _with_method_of(f, state)
        library.fits = library.fits | ({state.problem(): f} if is_as_it_is else {})
    if solver is not None:
        return _with_own_solver(state, library.add_solver(own_solver(solver)), changes)
    return replace(state, **changes)


def _with_own_solver(state: State, name: str, changes: dict[str, Any]) -> State:
    """Compare and the timing plot get the cascade on the same problem."""
    state = replace(state.choose("solver", name), **changes)
    ours = state.choose("solver", State.solver).problem()
    return replace(state, pinned=ours, overlay=(ours.solver,))


def _with_domain(state: State, library: Library, f: Any, domain: Any, box: Any) -> State:
    if box is not None and isinstance(domain, str | None):
        raise InputError("box goes with a Domain, such as Disk((0, 0), 1).", "box")
    if domain is None:
        takes_f = f is None or kind_of(state, library).offers("function")
        return (
            state if takes_f else with_domain(state, library, State.start(state.dimension).domain)
        )
    if isinstance(domain, str):
        named = link.from_texts({"domain": domain[:40]})[0]
        if named.dimension != state.dimension and named.domain not in (INEQUALITY, POINTS):
            state = state.in_dimension(named.dimension)
        return with_domain(state, library, named.domain)
    setup = Setup.checked(domain, wavelet=State.wavelet, n=State.n, box=box)
    entry = Entry("From Python", setup.domain, setup.grid.box)
    return with_domain(state, library, library.add(entry))


def _with_function(state: State, library: Library, f: Any) -> State:
    if f is None:
        return state
    # A free letter of a formula gets a slider.
    Sampler(completed(replace(state, function=f), f) if isinstance(f, str) else f, state.dimension)
    return replace(state, function=library.add_function(f) if callable(f) else str(f))


def _with_method_of(fit: Approximation, state: State) -> State:
    """The controls say how a fit was made, as far as they can."""
    solver = fit.solver if fit.solver in solvers() else State.solver
    return replace(
        state.choose("solver", solver),
        wavelet=fit.wavelet.name,
        n=min(max(fit.n), SIZES[fit.ndim][-1]),
        oversampling=max(*fit.oversampling, 2),
        basis=fit.basis,
        refine=fit.refine,
    )


def _checked(name: str, value: Any) -> Any:
    if name not in _SETTINGS:
        raise TypeError(f"Unknown setting {name!r}. Choose from {', '.join(_SETTINGS)}.")
    if value is None:
        return getattr(State, name)
    value = getattr(value, "name", value)  # a Wavelet
    text = ",".join(map(str, value)) if np.ndim(value) else str(value)
    try:
        return SETTINGS[name].codec.read(text)
    except ValueError as error:
        raise InputError(f"{name}={text[:40]!r}: {str(error).rstrip('.')}.", name) from None
