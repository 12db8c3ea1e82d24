"""The two large pictures of the main screen."""

from __future__ import annotations

from typing import NamedTuple

from .experiment import Outcome
from .fourier import Spectra, spectra
from .pictures import Picture, Scene, Window, on_one_scale
from .slices import Sheet, Slices

FOURIER = "fourier"  # the one display that is no picture of a `Scene`


class Display(NamedTuple):
    """One thing that a large plot can show: its button, its texts and a picture of a `Scene`."""

    label: str
    title: str
    caption: str
    picture: str


class Request(NamedTuple):
    """What the two plots show. A ``band`` goes round curves."""

    window: Window
    first: Display
    second: Display
    samples: bool
    band: bool
    profile: tuple[int, float] | None  # the line that the second picture follows
    centre: tuple[float, ...] | None  # where three slices of a solid meet

    @property
    def second_plot(self) -> str:
        """The name of the plot in the second place. Only "extension" zooms with the first."""
        if self.second.picture == FOURIER:
            return FOURIER
        return "profile" if self.profile else "extension"


def pictures(outcome: Outcome, request: Request) -> tuple[Picture, Picture | Spectra]:
    window, first, second, samples, band, profile, centre = request
    scene = Scene(outcome, window, samples, band)
    sheet = Sheet(outcome.experiment.box, window.cut[0]) if window.cut else None
    cuts = [(axis, centre[axis]) for axis in sheet.plane] if sheet and centre else []
    beside = [Scene(outcome, Window(cut), samples) for cut in cuts]

    def picture(name: str) -> Picture:
        """A solid's comes with two more slices."""
        if sheet is None or centre is None:
            return getattr(scene, name)
        sides = [sheet.placed(getattr(each, name), turn) for turn, each in enumerate(beside)]
        main, *sides = on_one_scale([getattr(scene, name), *sides])
        return Slices(**vars(main), sheet=sheet, centre=centre, sides=sides)

    if second.picture == FOURIER:
        return picture(first.picture), spectra(outcome)
    if profile:
        along = Scene(outcome, Window(profile), samples, band)
        return picture(first.picture), getattr(along, second.picture)
    return picture(first.picture), picture(second.picture)
