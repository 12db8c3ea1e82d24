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
REFINE = (
    "Uniform uses n wavelets along each axis everywhere. Local starts from those, and adds finer "
    "levels only where the error is above the tolerance: for corners, cusps and peaks."
)
TOLERANCE = "The largest error allowed, relative to the largest value of the function."
POINTS = "Start again from so many random points. Place more, or move them, on the first plot."
NOISE = "The standard deviation of a random error in each value. The fit is not told of it."
POINT_SMOOTHING = "Detail narrower than this counts as noise. With none, the fit meets each value."
MAX_GAP = "Connected gaps of more cells than this stay empty."
MAX_DISTANCE = "Cells further than this many cells from a known one stay empty."
WHERE = "Fill only where this holds, in the coordinates of the plot, as in: x < 20 and y > 5"
BOUNDS = "The lowest and the highest value to fill in, as in: 0, inf"
ANGLES = "For directions, which wrap round: halfway between 350° and 10° is 0°."
PAD = (
    "Cells to add beyond the edges. One number for all, two for the low and the high ends, or one "
    "for each end: left, right, bottom, top."
)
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
