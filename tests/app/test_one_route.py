"""The command, Python, an upload and `Explorer` give the same values and notes for any file."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from numpy.testing import assert_allclose
from PIL import Image

import waveext_core as wx
from waveext_app import Explorer
from waveext_app.commands import main
from waveext_app.model.domains import with_domain
from waveext_app.model.kinds import kind_of
from waveext_app.model.library import Library
from waveext_app.model.state import State
from waveext_app.model.uploads import Upload
from waveext_core._fill.findings import in_python

PUBLIC = Path(__file__).parents[3] / "shared" / "data"
RANDOM = np.random.default_rng(0)
ROUGH = 100 + RANDOM.normal(size=(4, 14, 18)).cumsum(1).cumsum(2)
STACK = np.where(np.hypot(*np.ogrid[-5:9, -11:7]) < 2.5, np.nan, ROUGH)
MAP = STACK[0]
DAYS = pd.Timestamp("2024-02-20") + pd.to_timedelta(np.r_[0:12, 15:21], "D")
TABLE = pd.DataFrame({"date": DAYS, "air": MAP[5], "remark": "ok", "load": 9 * MAP[4]})
TABLE["sky_code"] = np.where(np.isnan(MAP[6]), np.nan, np.arange(18) // 11 * 70)
GLOBE = {"lat": 65 - 10.0 * np.arange(14), "lon": 20.0 * np.arange(18)}


def netcdf(values, coordinates, attributes=None, **encoding):
    array = xr.DataArray(values, coordinates, list(coordinates), "v", attributes)
    return lambda path: array.to_netcdf(path, encoding={"v": encoding})


def raster(driver):
    def write(path):
        place = rasterio.Affine(5, 0, 100, 0, -5, 900)
        with rasterio.open(path, "w", driver, 18, 14, 1, None, place, "float64", -9999) as file:
            file.write(np.nan_to_num(MAP.round(2), nan=-9999), 1)

    return write


def read_raster(path):
    with rasterio.Env(AAIGRID_DATATYPE="Float64"), rasterio.open(path) as file:
        return file.read(1, masked=True)


def read_png(path):
    grey, alpha = np.asarray(Image.open(path).convert("LA")).transpose(2, 0, 1)
    return np.ma.array(grey, mask=alpha == 0)


def long_table():
    return pd.concat([TABLE.assign(site="up"), TABLE.assign(site="down", air=-TABLE.air)])


def rows_of_a_grid():
    return xr.DataArray(MAP, {"y": np.arange(14), "x": np.arange(18)}).to_dataframe("v")


LAYERS = np.where(np.arange(4)[:, None, None] == 2, np.nan, STACK)
STRAY = np.where(np.arange(18) == 0, -9999, MAP[5])
# How to write each sample, and how somebody would read it into Python.
SAMPLES = {
    "map.npy": (lambda path: np.save(path, MAP), np.load),
    "volume.npy": (lambda path: np.save(path, STACK), np.load),
    "stray marker.npy": (lambda path: np.save(path, STRAY), np.load),
    "map.npz": (lambda path: np.savez(path, v=MAP), lambda path: np.load(path)["v"]),
    "map.tif": (raster("GTiff"), read_raster),
    "map.asc": (raster("AAIGrid"), read_raster),
    "map.png": (
        Image.fromarray(np.dstack([ROUGH[0], 255 * np.isfinite(MAP)]).astype("u1")).save,
        read_png,
    ),
    "matrix.csv": (
        lambda path: np.savetxt(path, MAP, delimiter=","),
        lambda path: pd.read_csv(path, header=None),
    ),
    "grid.csv": (rows_of_a_grid().to_csv, pd.read_csv),
    "series.csv": (lambda path: TABLE.to_csv(path, index=False), pd.read_csv),
    "stations.tsv": (
        lambda path: long_table().to_csv(path, sep="\t", index=False),
        lambda path: pd.read_csv(path, sep="\t"),
    ),
    "series.xlsx": (lambda path: TABLE.to_excel(path, index=False), pd.read_excel),
    "layers.nc": (netcdf(LAYERS, {"time": DAYS[:4], **GLOBE}), xr.load_dataarray),
    "section.nc": (netcdf(MAP, {"depth": np.arange(14) ** 1.5, "time": DAYS}), xr.load_dataarray),
    "directions.nc": (
        netcdf(
            (MAP * 3 + 60) % 360, GLOBE, {"standard_name": "wind_to_direction", "units": "degree"}
        ),
        xr.load_dataarray,
    ),
    "packed.nc": (
        netcdf(
            MAP,
            GLOBE,
            {"valid_range": np.int16([0, 10300])},
            **{"dtype": "i2", "scale_factor": 0.01, "_FillValue": -1},
        ),
        xr.load_dataarray,
    ),
}


def numbers(data):
    if isinstance(data, pd.DataFrame):
        data = data.select_dtypes("number")
    return np.ma.filled(np.ma.asarray(data, float), np.nan)


def of_the_fill(notes):
    """Without those on decoding, which in Python another library has done."""
    return {note for note in notes if "stays as it is" not in note and "--layout" not in note}


def notes_of(kind, outcome):
    """Those that the dashboard shows as each variable is chosen, under the command's prefixes."""
    variables = kind.library.entry(kind.state).variables
    if len(variables) < 2:
        return set(outcome.notes)
    kinds = {k: kind_of(kind.state.choose("variable", k), kind.library) for k in variables}
    each = {k: set(own.experiment().run(lambda *_: None).notes) for k, own in kinds.items()}
    common = set.intersection(*each.values())
    return common | {f"{k}: {note}" for k, notes in each.items() for note in notes - common}


def assert_same_by_all_routes(path, read, tmp_path, capsys, variable=None, atol=1e-6):
    flags = ["--variable", variable] if variable else []
    out = tmp_path / f"out{path.suffix}"
    assert main(["extend", str(path), str(out), *flags]) == 0
    said = capsys.readouterr().err.replace("waveext: note: ", "").splitlines()
    expected = numbers(read(out))
    assert np.isfinite(expected).all() and not np.isfinite(numbers(read(path))).all()

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", wx.ApproximationWarning)
        assert_allclose(numbers(wx.extend(read(path))), expected, atol=atol)
    warned = {str(w.message) for w in caught if w.category is wx.ApproximationWarning}

    library = Library()
    upload = Upload(path.read_bytes(), path.name, "field", {"variable": variable})
    kind = kind_of(with_domain(State(), library, library.add(upload.read(None))), library)
    outcome = kind.experiment().run(lambda *_: None)
    download = kind.downloads()["Download filled field"]
    (saved := tmp_path / download.file_name).write_bytes(download.content(outcome))
    assert_allclose(numbers(read(saved)), expected, atol=1e-6)
    assert notes_of(kind, outcome) == set(said)
    assert warned == set(map(in_python, outcome.fit.notes))

    explorer = Explorer(read(path))
    try:
        assert_allclose(numbers(explorer.filled), expected, atol=atol)
        assert of_the_fill(notes_of(explorer._store.kind, explorer._outcome())) == of_the_fill(said)
    finally:
        explorer._store.close()
    return said


@pytest.mark.parametrize("name", SAMPLES)
def test_samples(name, tmp_path, capsys):
    write, read = SAMPLES[name]
    write(path := tmp_path / name)
    rounding = 0.5 if name.endswith(".png") else 1e-6
    said = assert_same_by_all_routes(path, read, tmp_path, capsys, atol=rounding)
    assert said or not name.endswith((".nc", "marker.npy", ".xlsx"))


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public files are not at hand")
def test_a_public_file(tmp_path, capsys):
    def read(path):
        return xr.load_dataset(path)["ice"]

    assert_same_by_all_routes(PUBLIC / "sea-surface.nc", read, tmp_path, capsys, "ice")
