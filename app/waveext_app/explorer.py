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

from waveext_core import Approximation, Domain, InputError

from .engine import Sampler, checked_box, checked_choice, checked_domain
from .model import link
from .model.arrays import array_entry, is_array
from .model.experiments.field import FieldOutcome
from .model.fields import results
from .model.letters import completed
from .model.library import INEQUALITY, Entry, Library
from .model.link_fields import CODECS
from .model.state import POINTS, State
from .views.notebook import prepare_notebook
from .views.page import Page
from .views.single import VIEWS, single_view
from .work.store import Solved, Store

_SETTINGS = (
    *("wavelet", "solver", "n", "oversampling", "weights", "basis", "projection", "dual"),
    *("refine", "tol", "smoothing"),
)
_FIRST_RESULT_SECONDS = 2.0


class Explorer(Viewer):
    """The dashboard, for a notebook cell or a Panel app of your own.

    Parameters
    ----------
    f
        A callable of x (, y, z), or a formula. Or an array with gaps to fill: NumPy with NaN,
        masked, or an `xarray.DataArray`.
    domain
        A `waveext_core.Domain`, or a name from the dashboard's list, such as ``"ring"``.
    box
        For a `Domain`: one ``(low, high)`` per axis. By default its bounds with a margin.
    **settings
        ``wavelet``, ``solver``, ``n``, ``oversampling``, ``weights``, ``basis``,
        ``projection``, ``dual``, ``refine`` and ``tol``, as for `waveext_core.approximate`, with
        one ``n`` for all axes.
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
        self._labelled: tuple[str, Any] = "", None  # the last DataArray, under its domain's name
        self.update(f, domain, box=box, **settings)
        self._store.refresh()
        if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
            pn.state.on_session_destroyed(lambda _: self._store.close())

    @property
    def fit(self) -> Approximation:
        """The current result. Waits for a running solve, and raises its error if it failed."""
        return self._solved().outcome.fit

    @property
    def filled(self) -> Any:
        """The current field with its gaps and holes filled, shaped and labelled as it came."""
        solved = self._solved()
        problem, outcome = solved.problem, solved.outcome
        field = self._store.library.field(problem)
        if field is None or not isinstance(outcome, FieldOutcome):
            raise InputError("This explorer shows a function, not an array. Use its fit.", "f")
        data = results(field, outcome.experiment.pad, outcome.filled)[0].data
        name, labelled = self._labelled
        if name != problem.domain or outcome.experiment.pad:
            return data
        return type(labelled)(data, labelled.coords, labelled.dims, labelled.name, labelled.attrs)

    @property
    def domain(self) -> Domain:
        """The current domain, with whatever was drawn."""
        return self._store.library.experiment(self._store.state).domain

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
        trial.experiment(state).seconds()  # bad input raises here, not quietly on the page
        vars(self._store.library).update(vars(trial))
        if is_array(f) and hasattr(f, "dims"):
            self._labelled = state.domain, f
        self._store.go(state)

    def view(self, name: str) -> Viewable:
        """One part by itself, which stays in step with the explorer.

        The names are "approximation", "extension", "coefficients", "timing", "figures" and
        "controls", and for whole tabs "fit", "compare", "az", "levels", "calculus" and "wavelets".
        """
        return self._display(single_view(self._store, checked_choice(name, VIEWS, "view")))

    def __panel__(self) -> Viewable:
        return self._display(Page(self._store).layout)

    def __repr__(self) -> str:
        return f"<Explorer {self._store.library.describe(self._store.state)}>"

    def _solved(self) -> Solved:
        self._store.wait()
        if self._store.error is not None:
            raise self._store.error
        assert self._store.solved is not None
        return self._store.solved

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
    changes = {name: _checked(name, value) for name, value in settings.items()}
    if is_array(f):
        if domain is not None or box is not None:
            raise InputError(
                "An array brings its own domain and box. Mark its gaps with NaN or a mask.",
                "domain",
            )
        return replace(library.with_domain(state, library.add(array_entry(f))), **changes)
    if f is not None and domain is None and library.field(state):  # a field takes no function
        state = library.with_domain(state, State.start(state.dimension).domain)
    if box is not None and isinstance(domain, str | None):
        raise InputError("box goes with a Domain, such as Disk((0, 0), 1).", "box")
    if isinstance(domain, str):
        named = link.from_texts({"domain": domain[:40]})[0]
        if named.dimension != state.dimension and named.domain not in (INEQUALITY, POINTS):
            state = state.in_dimension(named.dimension)
        state = library.with_domain(state, named.domain)
    elif domain is not None:
        entry = Entry("From Python", checked_domain(domain), checked_box(box, domain))
        state = library.with_domain(state, library.add(entry))
    if f is not None:
        if isinstance(f, str):  # a free letter gets a slider
            Sampler(completed(replace(state, function=f), f), state.dimension)
        else:
            Sampler(f, state.dimension)
        changes["function"] = library.add_function(f) if callable(f) else str(f)
    return replace(state, **changes)


def _checked(name: str, value: Any) -> Any:
    if name not in _SETTINGS:
        raise TypeError(f"Unknown setting {name!r}. Choose from {', '.join(_SETTINGS)}.")
    if value is None:
        return getattr(State, name)
    value = getattr(value, "name", value)  # a Wavelet
    text = ",".join(map(str, value)) if np.ndim(value) else str(value)
    try:
        return CODECS[name].read(text)
    except ValueError as error:
        raise InputError(f"{name}={text[:40]!r}: {str(error).rstrip('.')}.", name) from None
