import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from one_field import field_to_bytes, read_field
from rasterio.control import GroundControlPoint
from rasterio.warp import transform_geom

from waveext_core import InputError, LimitError

Y, X = np.mgrid[:32, :48]
RAMP = 10.0 + 3 * X + 2 * Y
HOLE = (X // 16 == 1) & (Y >= 16)  # one tile
HOLED = np.where(HOLE, np.nan, RAMP)
UTM = {"crs": "EPSG:25832", "transform": rasterio.Affine(20, 0, 4e5, 0, -20, 55e5)}


def created(name, *bands, dtype="float32", driver="GTiff", **profile):
    file = rasterio.open(name, "w", driver, 48, 32, len(bands), dtype=dtype, **(UTM | profile))
    file.write(np.array(bands, dtype))
    return file


def assert_in_place(name, expected):
    with rasterio.open(name) as out:
        assert (out.crs.to_epsg(), out.transform) == (25832, UTM["transform"])
        assert_allclose(out.read(1) * out.scales[0] + out.offsets[0], expected, rtol=1e-5)


@pytest.mark.parametrize(
    "profile",
    [
        {"compress": "zstd", "predictor": 3},
        {"compress": "lerc", "bigtiff": "yes"},
        {"compress": "lzw", "endianness": "big", "dtype": "int16"},
        {"tiled": True, "blockxsize": 16, "blockysize": 16, "sparse_ok": True},
        {"driver": "AAIGrid"},
        {"driver": "EHdr"},
        {"profile": "baseline"},  # all it knows is in a side file
    ],
    ids=str,
)
def test_encodings(extend, profile):
    name = {"AAIGrid": "in.asc", "EHdr": "in.flt"}.get(profile.get("driver"), "in.tif")
    created(name, np.where(HOLE, -7, RAMP), nodata=-7, **profile).close()
    assert "Filled 256 " in extend(f"{name} out.tif")
    assert_in_place("out.tif", RAMP)


def test_a_world_file_places_a_plain_tiff(extend):
    tifffile.imwrite("in.tif", HOLED)
    Path("in.tfw").write_text("20\n0\n0\n-20\n400010\n5499990\n")
    Path("in.prj").write_text(rasterio.CRS.from_epsg(25832).to_wkt(version="WKT1_ESRI"))
    extend("in.tif out.tif")
    assert_in_place("out.tif", RAMP)


@pytest.mark.parametrize("internal", [True, False])
def test_a_mask_marks_gaps(extend, internal):
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=internal), created("in.tif", RAMP + HOLE) as file:
        file.write_mask(~HOLE)
    extend("in.tif out.tif")
    assert_in_place("out.tif", RAMP)


def test_meaning_and_place_survive_into_other_formats(extend):
    with created("in.tif", np.where(HOLE, 1, RAMP), dtype="int16") as file:
        file.scales, file.offsets, file.units = [0.02], [273.0], ["K"]
    for step in ("in.tif a.nc --nodata 1", "a.nc b.asc", "b.asc c.tif", "in.tif d.tif --nodata 1"):
        extend(step)
        assert_in_place(step.split()[1], 273 + 0.02 * RAMP)
    with rasterio.open("d.tif") as out:
        assert out.units == ("K",)
        assert_array_equal(out.read(1)[~HOLE], RAMP[~HOLE])
    assert "coordinate system" in extend("in.tif out.csv")


def test_bands_are_filled_apart_and_can_be_chosen(extend):
    rough = np.where(HOLE, np.nan, RAMP + np.random.default_rng(0).random(RAMP.shape))
    with created("in.tif", HOLED, -100 * HOLED, rough) as file:
        file.descriptions = ("red", "infrared", None)
    extend("in.tif out.tif")
    extend("in.tif one.tif --variable infrared,3 --std")
    with rasterio.open("out.tif") as out, rasterio.open("one.tif") as one:
        assert_allclose(out.read((1, 2)), [RAMP, -100 * RAMP], rtol=1e-5)
        assert one.descriptions == ("red", "infrared", None, "infrared_std", "band3_std")
        assert_array_equal(one.read((1, 2)), [HOLED, out.read(2)])
        assert_array_equal(one.read(5) > 0, HOLE)


def test_one_band_of_an_upload_goes_back_among_the_others(tmp_path):
    created(tmp_path / "in.tif", HOLED, -HOLED).close()
    field = read_field((tmp_path / "in.tif").read_bytes(), "in.tif", variable="band2")
    field = pickle.loads(pickle.dumps(field))  # as it comes from a worker
    content = field_to_bytes(field.with_values(np.nan_to_num(field.values)), "out.tif")
    with rasterio.MemoryFile(content) as memory, memory.open() as out:
        assert_array_equal(out.read(), [HOLED, -RAMP * ~HOLE])


def test_rotated_and_tied_rasters_stay_in_place_when_padded(extend):
    created("in.tif", HOLED, transform=rasterio.Affine(8, 6, 100, 6, -8, 900)).close()
    ties = [GroundControlPoint(*point) for point in [(0, 0, 5, 9), (0, 9, 7, 9), (9, 0, 5, 7)]]
    created("tied.tif", HOLED, transform=None, gcps=ties).close()
    extend("in.tif out.tif --pad y=1:0,x=2:0")
    extend("tied.tif tied2.tif --pad y=1:0,x=2:0")
    with rasterio.open("in.tif") as old, rasterio.open("out.tif") as out:
        assert out.xy(1, 2) == old.xy(0, 0)
    with rasterio.open("tied2.tif") as out:
        assert [(p.row, p.col, p.x) for p in out.gcps[0]] == [(1, 2, 5), (1, 11, 7), (10, 2, 5)]
    assert "coordinate system" in extend("in.tif out.nc")


def test_class_codes_are_not_averaged(extend):
    with created("in.tif", np.where(HOLE, 0, 10 + 80 * (X > 23)), dtype="uint8", nodata=0) as file:
        file.write_colormap(1, {10: (0, 0, 255), 90: (0, 160, 0)})
    assert "nearest class" in extend("in.tif out.tif")
    with rasterio.open("out.tif") as out:
        assert (out.dtypes, out.colormap(1)[90]) == (("uint8",), (0, 160, 0, 255))
        assert_array_equal(out.read(1), 10 + 80 * (X > 23))
    assert read_field("in.tif").classes


@pytest.mark.parametrize("name", ["a.shp", "a.zip", "a.gpkg", "a.kml", "a.geojson"])
def test_outlines_are_moved_to_the_raster(extend, name):
    raw = pytest.importorskip("pyogrio.raw")
    created("in.tif", RAMP + 500 * HOLE).close()
    tile = shapely.box(4e5 + 320, 55e5 - 640, 4e5 + 640, 55e5 - 320)
    lake = transform_geom(UTM["crs"], "EPSG:4326", tile)
    shapes = np.array([shapely.geometry.shape(lake).wkb], object)
    how = {"geometry_type": "Polygon", "crs": "EPSG:4326", "driver": {"a.kml": "KML"}.get(name)}
    raw.write(name.replace("zip", "shp"), shapes, [], [], **how)
    with zipfile.ZipFile("a.zip", "w") as archive:
        for part in {*Path().glob("a.[sp][hr][pxj]")}:
            archive.write(part)
    Path("a.geojson").write_text(json.dumps(lake))
    assert "Filled 256 " in extend(f"in.tif out.tif --cut {name}")
    assert_in_place("out.tif", RAMP)
    Path("a.geojson").write_text(shapely.to_geojson(tile))
    assert "Filled 256 " in extend("in.tif out.tif --cut a.geojson")


def test_no_file_makes_us_read_another(extend):
    created("private.tif", 0 * RAMP, dtype="uint8").close()
    link = (
        '<VRTDataset rasterXSize="48" rasterYSize="32">'
        '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
        '<VRTRasterBand dataType="Byte" band="1"><SimpleSource>'
        f"<SourceFilename>{Path('private.tif').resolve()}</SourceFilename>"
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    for name in ("link.tif", "link.asc", "link.vrt"):
        Path(name).write_text(link)
        extend(f"{name} out.tif", status=1)
    created("in.tif", HOLED).close()
    Path("in.tif.msk").write_text(link)  # it would hide every cell
    assert "Filled 256 " in extend("in.tif out.tif")
    with created("in.tif", HOLED) as file:
        file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE="private.tif")
    assert "another file" in extend("in.tif out.tif", status=1)


@pytest.mark.parametrize(
    ("body", "message"), [("1 2\n3 x", "'x'"), ("1 2\n3", "3 values"), ("1 2\n3 4 5", "5 values")]
)
def test_a_broken_esri_grid(body, message):
    head = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n"
    with pytest.raises(InputError, match=message):
        read_field((head + body).encode(), "a.asc")


def test_huge_rasters_are_refused_from_their_headers(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", RAMP)
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+") as file:
        for tag in ("ImageWidth", "ImageLength", "RowsPerStrip"):
            file.pages[0].tags[tag].overwrite(30000)
    grid = b"ncols 30000\nnrows 30000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2"
    for content in (tmp_path / "a.tif", grid):
        with pytest.raises(LimitError, match="30,000 × 30,000"):
            read_field(content)
