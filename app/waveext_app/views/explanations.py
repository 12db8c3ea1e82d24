"""The tooltips, in plain language."""

from __future__ import annotations

from ..engine import SOLVERS

DIMENSION = "Curves on intervals, images on flat shapes, or slices through solids."
DOMAIN = "The region where the function is known. Pick one here, or draw on the first plot."
INEQUALITY = "The domain is where this holds, as in: x^2 + y^2 < 1 and y > -0.5"
BOX = "The lower and upper end of every axis. The wavelets live on this box."
FUNCTION = "Examples, from smooth to broken. The smoother the function, the smaller the error."
FORMULA = (
    "Type a formula such as sin(k x) + y^2 and press Enter. A letter such as k becomes a slider. "
    "The function is used only in the domain."
)
FAMILY = (
    "CDF wavelets are splines: smooth and symmetric. Daubechies wavelets are orthogonal, and "
    "rougher."
)
ORDER = (
    "With order p, doubling n divides the error by about 2^p. A CDF wavelet has a second order, "
    "of its dual, which changes the coefficients but not what can be fitted."
)
N = "Wavelets along each axis. More give a smaller error, and take longer."
OVERSAMPLING = (
    "Samples for each wavelet along an axis. More pin the fit down better at the boundary."
)
SMOOTHING = "Detail smaller than this counts as noise, and is not continued into the gaps."
WEIGHTS = (
    "For the AZ solvers. Weights that fall with the level make the extension smoother. Adaptive "
    "ones come from coarser solves; your own are set with the sliders on the Levels tab."
)
BASIS = "Solve for wavelet coefficients, or for those of the scaling functions (spline extension)."
PROJECTION = "Fit samples of the function, or its inner products with the duals over the domain."
DUAL = (
    "The discrete dual that the AZ solvers use. The shortest is the paper's; the long one has a "
    "much smaller norm for wavelets of high order."
)
SCHEME = "Light or dark, or whichever your system uses."
NO_DATA = "A number that marks a gap in the file, such as -9999. Empty cells and NaN always do."


def solvers() -> str:
    lines = [f"• {name}: {solver.summary}" for name, solver in SOLVERS.items()]
    lines.append("• zero-padding: No extension; the function is set to zero outside.")
    return "\n".join(["How the coefficients are found.", *lines])
