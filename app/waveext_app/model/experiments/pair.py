"""The two large pictures of the main screen."""

from __future__ import annotations

from typing import NamedTuple

from .experiment import Outcome
from .field import FieldOutcome
from .pictures import Picture, Scene, Window, on_one_scale
from .slices import Sheet, Slices


class Request(NamedTuple):
    """``first`` and ``second`` name pictures of a `Scene`."""

    window: Window
    first: str
    second: str
    samples: bool
    profile: tuple[int, float] | None  # the line that the second picture follows
    centre: tuple[float, ...] | None  # where three slices of a solid meet


def pictures(outcome: Outcome, request: Request) -> tuple[Picture, Picture]:
    window, first, second, samples, profile, centre = request
    if first == "truth" and not isinstance(outcome, FieldOutcome):
        first = "approximation"
    band = second == "uncertainty"
    if band and first == "approximation" and isinstance(outcome, FieldOutcome):
        first = "extension"  # the fill, beside its uncertainty
    scene = Scene(outcome, window, samples, band)
    if centre is None or window.cut is None:
        along = Scene(outcome, Window(profile), samples) if profile else scene
        return getattr(scene, first), getattr(along, second)
    sheet = Sheet(outcome.experiment.box, window.cut[0])
    beside = [Scene(outcome, Window((axis, centre[axis])), samples) for axis in sheet.plane]

    def sliced(name: str) -> Picture:
        sides = [sheet.placed(getattr(each, name), turn) for turn, each in enumerate(beside)]
        main, *sides = on_one_scale([getattr(scene, name), *sides])
        return Slices(**vars(main), sheet=sheet, centre=centre, sides=sides)

    return sliced(first), sliced(second)
