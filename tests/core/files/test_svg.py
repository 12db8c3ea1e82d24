"""SVG drawings as outlines, against exact areas and Matplotlib; and formats that are not read."""

import gzip
import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy import pi
from numpy.testing import assert_allclose
from one_field import read_field
from PIL import Image

import waveext_core as wx
from waveext_core._files import read_domain

SQUARE, HOLE, BACKWARDS = "M10 10h40v40h-40z", "M20 20h10v10h-10z", "M20 20v10h10v-10z"
TEN = '<rect id="r" width="10" height="10"/>'


def svg(body, page='viewBox="0 0 100 100"', prologue=""):
    names = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f"{prologue}<svg {names} {page}>{body}</svg>".encode()


def read(*parts, **options):
    return read_domain(svg(*parts), "a.svg", **options)


@pytest.mark.parametrize(
    ("body", "area"),
    [
        (f'<path d="{SQUARE}{BACKWARDS}"/>', 1500),
        (f'<path d="{SQUARE}{HOLE}"/>', 1600),
        (f'<g style="fill-rule: evenodd"><path d="{SQUARE}{HOLE}"/></g>', 1500),
        (f'<path class="a" d="{SQUARE}{HOLE}"/><style>.a {{fill-rule: evenodd}}</style>', 1500),
        (f'<path d="{SQUARE}"/><path fill="#fff" d="{HOLE}"/><path d="M22 22h2v2h-2z"/>', 1504),
        (f'<g fill="none" stroke="red"><path d="{HOLE}"/><path d="{SQUARE}"/></g>', 1500),
        (f'<path d="{SQUARE}"/><path fill="none" stroke="red" d="{HOLE}"/>', 1600),
        (f'<path fill="white" d="{SQUARE}"/>', 1600),
        (f'<rect width="100%" height="100%" fill="white"/><path d="{HOLE}"/>', 100),
        (f'<rect width="100" height="100" fill="tan"/><path d="{HOLE}"/>', 100),
        (f'<rect width="100" height="100"/><path fill="white" d="{HOLE}"/>', 9900),
        ('<path d="M0 0L10 10V0L0 10z"/>', 50),
        ('<path d="M0 0H10V10L0 0"/><path stroke="red" d="M50 50h9v9"/>', 50),
        ('<polygon points="0,0 1e1,0 0,10"/><line x2="50" y2="9" stroke="red"/>', 50),
        ('<circle cx="50" cy="50" r="20" transform="skewX(30) scale(2 .5)"/>', 400 * pi),
        ('<ellipse rx="20" ry="5" transform="matrix(0 1 1 0 50 50)"/>', 100 * pi),
        ('<rect width="30" height="20" rx="5"/>', 500 + 25 * pi),
        ('<path d="M10 50a20 10 0 0140 0z"/>', 100 * pi),
        ('<path d="M0 0Q15 30 30 0z"/>', 300),
        ('<path d="M0 0C0 10 10 10 10 0z"/>', 60),
        (f'<defs>{TEN}</defs><use href="#r" x="5"/><use xlink:href="#r" x="10"/>', 150),
        (
            f'<symbol id="s" viewBox="0 0 10 10">{TEN}</symbol>'
            '<use href="#s" x="50" width="20" height="30"/>',
            400,
        ),
        (f'<svg x="50" width="20" height="20" viewBox="0 0 10 10">{TEN}</svg>{TEN}', 500),
        (f'{TEN}<mask><path d="{SQUARE}"/></mask><marker><path d="{SQUARE}"/></marker>', 100),
        (f'{TEN}<g display="none"><path d="{SQUARE}"/></g><path opacity="0" d="{HOLE}"/>', 100),
        (f'{TEN}<path fill="none" d="{SQUARE}"/><text>A</text><image href="a.png"/><path/>', 100),
    ],
)
def test_what_is_inside(body, area):
    assert read(body)._geometry.area == pytest.approx(area, rel=1e-5)


@pytest.mark.parametrize(
    ("page", "top"),
    [
        ('viewBox="0 0 100 100" width="5cm" height="3cm"', 100),
        ('viewBox="-50,-20,100,100"', 60),
        ('width="1in" height="48pt"', 64),
        ("", 10),
    ],
)
def test_y_points_down_in_the_drawing(page, top):
    triangle = read('<g transform="translate(5)"><path d="M0 0H20L0 10z"/></g>', page)
    assert_allclose(triangle.bounds, [(5, 25), (top - 10, top)])
    assert triangle.contains(20, [top - 1, top - 9]).tolist() == [True, False]


def test_the_page_covers_a_field_as_an_image_does():
    pixels, file, bounds = np.zeros((100, 100), np.uint8), io.BytesIO(), [(2, 4), (-1, 0)]
    pixels[20:30, 20:30] = 255
    Image.fromarray(pixels).save(file, "png")
    x, y = np.random.default_rng(0).uniform(*np.transpose(bounds), (2000, 2)).T
    image = read_domain(file.getvalue(), "a.png", image_bounds=bounds)
    assert (
        read(f'<path d="{HOLE}"/>', image_bounds=bounds).contains(x, y) == image.contains(x, y)
    ).all()


@pytest.mark.parametrize("seed", range(3))
def test_a_drawing_by_matplotlib_is_what_matplotlib_paints(seed):
    rng, figure = np.random.default_rng(seed), Figure((2, 2), dpi=100)
    for _ in range(2):
        points = rng.uniform(0.05, 0.95, (14, 2))
        path = Path(points, [Path.MOVETO, *[Path.CURVE4] * 12, Path.CLOSEPOLY])
        figure.add_artist(PathPatch(path, transform=figure.transFigure, color="black", lw=0))
    drawing, picture = io.BytesIO(), io.BytesIO()
    figure.savefig(drawing, format="svg")
    figure.savefig(picture, format="png")
    shades = np.asarray(Image.open(picture).convert("L"))[::-1].T
    domain = read_domain(drawing.getvalue(), "a.svg", image_bounds=[(0, 200)] * 2)
    inside = domain.contains(*np.ogrid[0.5:200, 0.5:200])
    assert inside[shades == 0].all() and inside[shades == 255].mean() < 1e-3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_encodings_and_plain_entities(encoding):
    prologue = f'\n<?xml version="1.0" encoding="{encoding}"?><!-- <b> é -->'
    prologue += '<!DOCTYPE svg [<!ENTITY ten "10">]>'
    text = svg('<rect width="&ten;" height="&ten;"/>', prologue=prologue).decode()
    assert read_domain(text.encode(encoding), "drawing")._geometry.area == 100


LAUGHS = "".join(f'<!ENTITY a{k + 1} "{f"&a{k};" * 10}">' for k in range(9))
USES = "".join(
    f'<g id="r{"r" * k}r">' + f'<use href="#r{"r" * k}"/>' * 10 + "</g>" for k in range(9)
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (svg('<path d="M0 0H9V9"/><text>A</text>'), "no visible closed path"),
        (svg('<path d="M0 0H9z"/>'), "enclose nothing"),
        (svg('<path d="M0 0H9V9 NaN 3z"/>'), "d of a <path>"),
        (svg('<path d="M0 0H9V9L3z"/>'), "cannot be read as SVG"),
        (svg(f'<g transform="turn(3)">{TEN}</g>'), "transform of a <g>"),
        (svg(TEN)[:-4], "cannot be read as SVG"),
        (svg('<use href="other.svg#r"/>'), "not fetched"),
        (svg("&a9;", prologue=f'<!DOCTYPE svg [<!ENTITY a0 "ha">{LAUGHS}]>'), "entities"),
        (svg("&a;" * 9000, prologue=f'<!DOCTYPE svg [<!ENTITY a "{"h" * 999}">]>'), "entities"),
        (svg("&a;", prologue='<!DOCTYPE svg [<!ENTITY a SYSTEM "other.txt">]>'), "entities"),
        (svg(TEN + USES), "written out"),
        (svg('<g id="g"><use href="#g"/></g>'), "written out"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_outline_is_refused(content, message):
    with pytest.raises(wx.InputError, match=f"^a.svg: .*{message}"):
        read_domain(content, "a.svg")


def saved(kind):
    file = io.BytesIO()
    if kind in ("pdf", "eps"):
        Figure().savefig(file, format=kind)
    else:
        Image.new("L", (4, 4)).save(file, kind)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["PDF", "EPS", "GIF", "BMP", "WebP", "DXF", "gzip"])
def test_a_format_that_is_not_read_is_named(kind):
    written = {
        "DXF": b"999\r\nby hand\r\n  0\r\nSECTION\r\n  2\r\n",
        "gzip": gzip.compress(svg(TEN)),
    }
    content = written.get(kind) or saved(kind.lower())
    for reader in (read_domain, read_field):
        with pytest.raises(wx.InputError, match=f"{kind}.*does not read"):
            reader(content, "shape.dat")


def test_a_drawing_is_no_field():
    with pytest.raises(wx.InputError, match="SVG drawing"):
        read_field(svg(TEN), "a.svg")
