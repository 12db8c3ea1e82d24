import numpy as np
import pytest
import tifffile
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from one_field import read_field
from PIL import Image

from waveext_core._files import arrays

Y, X = np.mgrid[:12, :16]
RAMP = 10.0 + 3 * X + 5 * Y
HOLE = (abs(X - 10) <= 2) & (abs(Y - 3) <= 1)
HOLED = np.where(HOLE, np.nan, RAMP)


@pytest.fixture(autouse=True)
def holed_ramp(tmp_path):
    np.save(tmp_path / "in.npy", HOLED)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "npy", "npz", "nc", "tif"])
def test_the_ramp_comes_back_in_every_format(extend, suffix):
    np.savetxt("in.csv", np.nan_to_num(HOLED, nan=-9999), delimiter=",")
    assert "Filled 15 of 192 cells" in extend(f"in.csv out.{suffix} --nodata -9999")
    filled = read_field(f"out.{suffix}").data
    assert_array_equal(filled[~HOLE], RAMP[~HOLE])
    assert_allclose(filled, RAMP, rtol=1e-9)


def test_transparent_pixels_are_filled(extend):
    Image.fromarray(np.dstack([RAMP * ~HOLE, 255 * ~HOLE]).astype(np.uint8)).save("in.png")
    extend("in.png out.png")
    assert_array_equal(Image.open("out.png"), RAMP)


def test_clipped_grey_levels_are_reported(extend):
    Image.fromarray(np.dstack([25 * X, 255 * (X <= 10)]).astype(np.uint8)).save("in.png")
    assert "clipped" in extend("in.png out.png")
    assert np.asarray(Image.open("out.png"))[0, 11] == 255


def test_outlines_choose_the_cells(extend, tmp_path):
    np.save("spoilt.npy", np.where(HOLE, 500, RAMP))
    (tmp_path / "hole.csv").write_text("8,7\n12,7\n12,9\n8,9\n")  # rows count from the bottom
    Image.fromarray(np.kron(HOLE, np.ones((3, 3), bool))).save("hole.png")
    for outline in ("hole.csv", "hole.png"):
        assert "Filled 15 " in extend(f"spoilt.npy out.npy --cut {outline}")
        assert_allclose(np.load("out.npy"), RAMP, rtol=1e-9)
        assert "Filled 177 " in extend(f"spoilt.npy out.npy --keep {outline}")
        assert_allclose(np.load("out.npy"), 500)


def test_a_stack_of_maps_with_periodic_longitude(extend, tmp_path):
    lon, lat = np.arange(0.0, 360, 10), np.arange(-35.0, 40, 10)
    truth = np.multiply.outer([1, -50, 3], np.cos(np.radians(lon)) + lat[:, None] / 90)
    coords = {"depth": ("depth", [0, 10, 20], {"units": "m"}), "lat": lat, "lon": lon}
    spoilt = truth + 99 * ((lon < 15) | (lon > 345))
    xr.DataArray(spoilt, coords, list(coords), "v", {"units": "K"}).to_netcdf("in.nc")
    (tmp_path / "land.csv").write_text("-15,-90\n15,-90\n15,90\n-15,90\n")
    assert "each depth by itself" in extend("in.nc out.nc --cut land.csv --periodic lon --pad 2")
    filled = xr.load_dataarray("out.nc")
    assert filled.lat.values[[0, -1]].tolist() == [-55, 55]
    assert (filled.units, filled.depth.units) == ("K", "m")
    assert_allclose(filled[:, 2:-2], truth, atol=1e-4)


def test_a_padded_geotiff_stays_in_place(extend):
    tags = [(33550, "d", 3, (10, 10, 0)), (33922, "d", 6, (0, 0, 0, 500, 900, 0))]
    tifffile.imwrite("in.tif", HOLED, extratags=tags)
    extend("in.tif out.tif --pad 4 --periodic y")
    assert read_field("out.tif").bounds == ((460, 700), (780, 900))


def test_flags_choose_the_gaps_and_limit_the_values(extend):
    np.save("wide.npy", np.where((X > 13) | HOLE, np.nan, RAMP))
    np.save("mask.npy", X < 11)
    for flags, left in [
        ("--max-gap 20", X > 13),
        ("--max-distance 1", (X > 14) | ((Y == 3) & (abs(X - 10) < 2))),
        ("--where mask.npy", (X > 13) | (HOLE & (X > 10))),
    ]:
        assert f"{left.sum()} stay empty" in extend(f"wide.npy out.npy {flags}")
        assert_allclose(np.load("out.npy"), np.where(left, np.nan, RAMP))
    np.save("falling.npy", np.r_[np.linspace(1, -0.9, 20), [np.nan] * 10])
    for bounds in ("-1,1", "-1,inf", "-1e0,"):
        extend(f"falling.npy out.npy --bounds {bounds} --nodata -3.4e38")
        assert -1 <= np.load("out.npy").min() < -0.9
    np.save("wind.npy", [330, 340, 350, np.nan, np.nan, 20, 30, 40])
    extend("wind.npy out.npy --angles degrees")
    assert np.load("out.npy")[4] == pytest.approx(10, abs=1)


@pytest.mark.parametrize("pad", ["0:4,2", "x=2,y=0:4"])
def test_padding_at_each_end(extend, pad):
    extend(f"in.npy out.npy --pad {pad}")
    assert np.load("out.npy").shape == (16, 20)
    assert_array_equal(np.load("out.npy")[:12, 2:-2][~HOLE], RAMP[~HOLE])


def test_warnings_of_the_engine_are_notes(extend):
    np.save("stray.npy", np.where((X == 0) & (Y == 0), 1e20, HOLED))
    (note,) = [line for line in extend("stray.npy out.npy").splitlines() if "1e+20" in line]
    assert note.startswith("waveext: note: ") and "--nodata=1e+20" in note
    np.save("near.npy", np.where((X == 0) & (Y == 0), -999, 20 * HOLED))
    assert "--nodata=-999" in extend("near.npy out.npy")


def test_a_picture_keeps_the_gaps_that_are_left(extend):
    Image.fromarray(np.dstack([RAMP, 255 * ~HOLE]).astype(np.uint8)).save("in.png")
    extend("in.png out.png --max-gap 3")
    assert_array_equal(read_field("out.png").data, HOLED)


def test_the_input_is_replaced_only_when_asked(extend, tmp_path):
    (tmp_path / "link.npy").symlink_to("in.npy")
    for output in ("in.npy", "./in.npy", "link.npy"):
        assert "--overwrite" in extend(f"in.npy {output}", status=1)
    assert_array_equal(np.load("in.npy"), HOLED)
    extend("in.npy in.npy --overwrite")
    assert np.isfinite(np.load("in.npy")).all()


def test_a_failed_write_leaves_the_old_output(extend, tmp_path, monkeypatch):
    def fill_the_disk(field, path):
        path.write_bytes(b"half")
        raise OSError("No space left on device")

    (tmp_path / "out.npy").write_bytes(b"old")
    monkeypatch.setattr(arrays, "write_npy", fill_the_disk)
    assert "No space" in extend("in.npy out.npy", status=1)
    assert (tmp_path / "out.npy").read_bytes() == b"old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.npy", "out.npy"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent.npy out.npy", "does not exist"),
        ("in.npy out.xlsx", "end the name with"),
        ("in.npy out.png", "Use .tif"),
        ("in.npy absent/out.npy", "folder does not exist"),
        ("in.npy out.npy --periodic time", "Its axes are y, x"),
        ("in.npy out.npy --pad -1", "pad"),
        ("in.npy out.npy --pad 1,2,3", "pad"),
        ("in.npy out.npy --bounds 2,1", "bounds"),
        ("in.npy out.npy --max-bytes 1e3", "max_bytes"),
        ("in.npy out.npy --keep far.csv", "covers no cell"),
    ],
)
def test_mistakes_write_nothing(extend, tmp_path, line, message):
    (tmp_path / "far.csv").write_text("100,100\n101,100\n100,101\n")
    assert message in extend(line, status=1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["far.csv", "in.npy"]
