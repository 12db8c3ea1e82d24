import io
import json
from pathlib import Path

import numpy as np
import pytest
from one_field import read_field
from PIL import Image

from waveext_core import InputError
from waveext_core._domains import domain_from_dict
from waveext_core._files import read_domain

SAMPLES = Path(__file__).parents[3] / "app" / "waveext_app" / "model" / "data"
UNIT = [(0, 1), (0, 1)]


def square(x, y, size):
    return [[x, y, 9], [x + size, y, 9], [x + size, y + size, 9], [x, y + size, 9], [x, y, 9]]


def image(pixels, kind="PNG"):
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, kind)
    return stream.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_geojson_with_holes_islands_and_shared_borders(encoding):
    geometries = [
        {
            "type": "MultiPolygon",
            "coordinates": [[square(0, 0, 6), square(1, 1, 4)], [square(2, 2, 1)]],
        },
        {"type": "Polygon", "coordinates": [square(6, 0, 2)]},
        {"type": "LineString", "coordinates": square(10, 0, 2)},
        {"type": "Point", "coordinates": [50, 50]},
        None,
    ]
    features = [{"type": "Feature", "geometry": geometry} for geometry in geometries]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    domain = read_domain(text.encode(encoding), "a.geojson")
    assert domain.bounds == ((0, 12), (0, 6))
    assert domain.contains([0.5, 2.5, 6, 7, 11], [0.5, 2.5, 1, 1, 1]).all()
    assert not domain.contains([1.5, 9], [1.5, 1]).any()


@pytest.mark.parametrize(
    "text",
    [
        "0,0\n4.5,0\n0,2\n",
        "Plot 7\n\nx;y\n0;0\n4,5;0\n;\n0;2\n0;0\n",
        "name,id,Lat,Lon\nA,1,0,0\nB,2,0,4.5\nC,3,2,0\n",
        "0 0\n1 0\n0 2\nNaN NaN\n1 0\n4.5 0\n0 2\n",
    ],
)
def test_a_table_of_corners(text):
    domain = read_domain(text.encode(), "a.csv")
    assert domain.bounds == ((0, 4.5), (0, 2))
    assert domain._geometry.area == 4.5


@pytest.mark.parametrize("style", ["white", "black", "bits", "opaque", "red", "JPEG", "TIFF"])
def test_an_image_is_read_the_right_way_up(style):
    shape = np.zeros((40, 60), dtype=bool)
    shape[4:20, 30:56] = True  # at the top right
    white = shape * np.uint8(255)
    pixels = {
        "black": 255 - white,
        "bits": shape,
        "opaque": np.dstack([0 * white, white]),
        "red": np.dstack([white | 255, ~white, ~white]),
    }.get(style, white)
    content = image(pixels, style if style.isupper() else "PNG")
    for invert in (False, True):
        domain = read_domain(content, image_bounds=UNIT, invert=invert)
        inside = domain.contains([0.7, 0.7, 0.3], [0.7, 0.3, 0.7]) != invert
        assert inside.tolist() == [True, False, False]
    assert np.allclose(
        read_domain(content, fit=UNIT).bounds[1], 0.5 + np.array([-0.4, 0.4]) * 16 / 26
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"type": "Topology"}', "not GeoJSON"),
        (b'{"type": "Point", "coordinates": [0, 0]}', "no Polygon"),
        (b'{"type": "Polygon", "coordinates": [[0, 0]]}', "cannot be read as GeoJSON"),
        (b'{"a":' * 100_000, "cannot be read as GeoJSON"),
        (b"0,0\n1,1\n", "three"),
        (b"0,0\n1,1\n2,2\n", "one line"),
        (b"0,0,0\n1,1,1\n", "two columns"),
        (image(np.zeros((4, 4), np.uint8)), "one colour"),
        (image(np.arange(256, dtype=np.uint8).reshape(16, 16)), "not black and white"),
    ],
    ids=range(9),
)
def test_files_that_hold_no_outline(content, message):
    with pytest.raises(InputError, match=f"^upload: .*{message}"):
        read_domain(content, "upload")


def test_the_sample_coast():
    iceland = read_domain(SAMPLES / "iceland.geojson")
    assert iceland.contains([-19, -23], [65, 64.4]).tolist() == [True, False]  # highlands, a bay
    fitted = read_domain(SAMPLES / "iceland.geojson", fit=UNIT)
    assert fitted.bounds[0] == (0.1, 0.9)
    assert np.ptp(fitted.bounds[1]) / 0.8 == pytest.approx(347 / 514, rel=0.02)  # in kilometres
    assert repr(domain_from_dict(fitted.to_dict())) == repr(fitted)


def test_the_sample_terrain():
    field = read_field(SAMPLES / "jacksboro.npz")
    assert (field.name, field.values.shape, field.notes) == ("elevation", (256, 256), ())
    assert np.allclose(field.bounds, [(-84.352, -84.139), (36.483, 36.696)], atol=1e-3, rtol=0)
