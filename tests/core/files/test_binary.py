import io
import struct
import sys
import tempfile
import zipfile
import zlib

import netCDF4
import numpy as np
import pytest
import tifffile
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from one_field import field_to_bytes, read_field, write_field
from PIL import Image, ImageOps

from waveext_core import InputError, LimitError
from waveext_core._files import ChoiceError, netcdf
from waveext_core._files.isolation import isolated
from waveext_core._files.source import Source

LEVELS = np.arange(12, dtype=np.uint8).reshape(3, 4) * 20
GAP = LEVELS == 100
FIELD = np.where(GAP, np.nan, LEVELS)
ALPHA = np.where(GAP, 0, 255).astype(np.uint8)
GEOTAGS = [(33550, "d", 3, (10, 10, 0)), (33922, "d", 6, (0, 0, 0, 500, 5e6, 0))]


def saved(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def png(array, mode=None, **options):
    return saved(Image.fromarray(array).convert(mode).save, "PNG", **options)


def raw_png(width, height, colour_type, rows):
    """A 16-bit PNG, which Pillow cannot write with several channels."""
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", width, height, 16, colour_type, 0, 0, 0)]
    chunks += [b"IDAT" + zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows)), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )


def tiff(array, **options):
    return saved(tifffile.imwrite, array, **({"photometric": "minisblack"} | options))


def lzw(array):
    return saved(Image.fromarray(array).save, "TIFF", compression="tiff_lzw")


FILES = {
    "npy": saved(np.save, FIELD),
    "npy, big-endian Fortran": saved(np.save, np.asfortranarray(FIELD, ">f4")),
    "npz": saved(np.savez, FIELD),
    "npz with a mask": saved(np.savez_compressed, v=LEVELS, known=~GAP, step=1, units="m"),
    "png with alpha": png(np.dstack([LEVELS, ALPHA])),
    "png in RGBA": png(np.dstack([LEVELS] * 3 + [ALPHA])),
    "png with a key": png(LEVELS, transparency=100),
    "png with a palette": png(LEVELS, "P", transparency=100),
    "png of 16 bits": png(LEVELS.astype(np.uint16), transparency=100),
    "tiff": tiff(FIELD, compression="zlib"),
    "tiff with alpha": tiff(np.dstack([LEVELS, ALPHA]), extrasamples=["unassalpha"]),
    "tiff in RGBA": tiff(np.dstack([LEVELS] * 3 + [ALPHA]), photometric="rgb"),
    "tiff with no-data": tiff(LEVELS, extratags=[(42113, "s", 0, "100")]),
    "tiff upside down": tiff(FIELD[::-1], extratags=[(274, "H", 1, 4)]),
    "tiff in LZW": lzw(FIELD.astype(np.float32)),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_upright_field(name, tmp_path):
    field = read_field(FILES[name], "upload")
    assert_array_equal(field.values, FIELD[::-1].T)
    for suffix in (".csv", ".tsv", ".npy", ".npz", ".nc", ".tif"):
        write_field(field, tmp_path / f"a{suffix}")
        assert_array_equal(read_field(tmp_path / f"a{suffix}").values, field.values)


@pytest.mark.parametrize("name", FILES)
def test_a_truncated_file_is_refused(name):
    with pytest.raises(InputError, match=r"^upload: "):
        read_field(FILES[name][: len(FILES[name]) // 2 + 8], "upload")


@pytest.mark.parametrize("name", FILES)
def test_the_limit_on_cells(name):
    with pytest.raises(LimitError, match="3 × 4 cells"):
        read_field(FILES[name], max_cells=11)


@pytest.mark.parametrize(("colour_type", "greys"), [(4, 1), (6, 3)])
def test_sixteen_bits_with_alpha_keep_their_low_byte(colour_type, greys):
    pixels = np.dstack([LEVELS * np.uint16(251)] * greys + [ALPHA * np.uint16(257)]).astype(">u2")
    field = read_field(raw_png(4, 3, colour_type, pixels))
    assert_array_equal(field.data, FIELD * 251)
    assert_array_equal(read_field(field_to_bytes(field, "a.png")).data[~GAP], field.data[~GAP])


@pytest.mark.parametrize("orientation", range(1, 9))
def test_images_are_turned_as_a_viewer_turns_them(orientation):
    exif = Image.Exif()
    exif[274] = orientation
    content = png(LEVELS, exif=exif)
    assert_array_equal(
        read_field(content).data, ImageOps.exif_transpose(Image.open(io.BytesIO(content)))
    )


def test_a_geotiff_keeps_its_place():
    field = read_field(tiff(FIELD, extratags=GEOTAGS))
    assert field.bounds == ((500, 540), (5e6 - 30, 5e6))
    for suffix in ("a.tif", "a.nc", "a.npz", "a.csv"):
        copy = read_field(field_to_bytes(field, suffix))
        assert copy.bounds == field.bounds
        assert_array_equal(copy.values, FIELD[::-1].T)


def test_the_pages_of_a_tiff_are_a_third_axis():
    assert_array_equal(read_field(tiff(np.stack([FIELD] * 5))).values[..., 4], FIELD[::-1].T)


def test_huge_arrays_are_refused_from_their_headers(tmp_path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    npy = saved(np.lib.format.write_array_header_1_0, header)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("a.npy", npy)
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as dataset:
        dataset.createVariable(
            "v", "f8", [dataset.createDimension(k, 10**6) for k in "yx"], zlib=True
        )
    for file in (npy, tmp_path / "a.npz", tmp_path / "a.nc", raw_png(10**6, 10**6, 0, [])):
        with pytest.raises(LimitError, match="1,000,000 × 1,000,000"):
            read_field(file)


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (saved(np.save, np.array([{}])), "a.npy", "pickled"),
        (saved(np.savez, np.array([{}])), "a.npz", "pickled"),
        (saved(np.save, np.array(["a"])), "a.npy", "not plain numbers"),
        (saved(np.save, 1.0), "a.npy", "no grid"),
        (saved(np.save, [np.nan]), "a.npy", "every cell is missing"),
        (saved(np.savez), "a.xlsx", "save the sheet as CSV"),
        (b"\x80\x04]\x94.", "a.npy", "not that of a .npy file"),
        (png(np.dstack([LEVELS, LEVELS, ALPHA])), "a.png", "colour image"),
    ],
    ids=range(8),
)
def test_files_that_hold_no_field(content, name, message):
    with pytest.raises(InputError, match=message):
        read_field(content, name)


def test_an_archive_keeps_its_other_arrays():
    content = saved(np.savez, a=FIELD, b=-FIELD, x=[1, 2, 3, 4], y=[5, 6, 7])
    with pytest.raises(ChoiceError) as caught:
        read_field(content)
    assert caught.value.choices == ("a", "b")
    field = read_field(content, variable="b")
    assert_array_equal(field.values, -FIELD.T)
    written = np.load(io.BytesIO(field_to_bytes(field.with_values(LEVELS.T), "a.npz")))
    assert sorted(written) == ["a", "b", "x", "y"]
    assert_array_equal(written["a"], FIELD)
    assert_array_equal(written["b"], LEVELS)


@pytest.mark.parametrize(
    ("model", "dims"),
    [("NETCDF4", ("time", "lat", "lon")), ("NETCDF3_CLASSIC", ("lon", "time", "lat"))],
)
def test_packed_netcdf_is_unpacked_and_the_rest_is_kept(tmp_path, model, dims):
    coords = {
        "time": [np.datetime64("2024-05-03", "ns")],
        "lat": [60.0, 50, 40],
        "lon": [0.0, 5, 10, 15],
    }
    sst = xr.DataArray(FIELD[None] + 273.15, coords, attrs={"units": "K"}).transpose(*dims)
    before = xr.Dataset({"sst": sst, "lat_bnds": (("lat", "nv"), np.ones((3, 2))), "crs": 1})
    before = before.assign(label=("lat", ["a", "bc", "d"])).assign_attrs(title="Sea")
    packing = {"dtype": "i2", "scale_factor": 0.01, "add_offset": 273.15, "_FillValue": -32767}
    before.to_netcdf(tmp_path / "in.nc", format=model, encoding={"sst": packing})

    for file in (tmp_path / "in.nc", (tmp_path / "in.nc").read_bytes()):
        field = read_field(file)
        assert_allclose(field.values, FIELD[::-1].T + 273.15)
        assert field.bounds == ((-2.5, 17.5), (35, 65))
        # 1000 does not fit the packed type.
        write_field(field.with_values(np.nan_to_num(field.values, nan=1000)), tmp_path / "out.nc")
        after = xr.load_dataset(tmp_path / "out.nc")
        xr.testing.assert_allclose(after.sst, sst.fillna(1000))
        assert after.sst.attrs == {"units": "K"}
        xr.testing.assert_identical(after.drop_vars("sst"), before.drop_vars("sst"))


def test_netcdf_groups_and_own_types_survive(tmp_path):
    with netCDF4.Dataset(tmp_path / "in.nc", "w") as dataset:
        dataset.createDimension("x", None)
        kind = dataset.createEnumType("u1", "kind", {"sea": 0, "land": 1})
        dataset.createVariable("surface", kind, "x", fill_value=0)[:3] = [0, 1, 1]
        variable = dataset.createGroup("run").createVariable("v", "f4", "x")
        variable.missing_value = np.float32(-1)
        variable[:] = [1, -1, 3]
    field = read_field(tmp_path / "in.nc")
    assert_array_equal(field.values, [1, np.nan, 3])
    write_field(field.with_values(np.arange(3.0)), tmp_path / "out.nc")
    with netCDF4.Dataset(tmp_path / "out.nc") as dataset:
        assert dataset["run/v"][:].tolist() == [0, 1, 2]
        assert dataset["surface"].datatype.enum_dict == {"sea": 0, "land": 1}
        assert dataset.dimensions["x"].isunlimited()


@pytest.mark.parametrize("model", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF4"])
@pytest.mark.parametrize("rows", [3, None])
@pytest.mark.parametrize("names", ["v", "vw"])
def test_a_netcdf_file_cut_short_is_not_read_as_zeros(tmp_path, model, rows, names):
    path = tmp_path / "a.nc"
    with netCDF4.Dataset(path, "w", format=model) as dataset:
        dimensions = [dataset.createDimension("y", rows), dataset.createDimension("x", 3)]
        for name in names:
            dataset.createVariable(name, "i2", dimensions)[:] = LEVELS[:, :3]
    assert_array_equal(read_field(path, variable="v").data, LEVELS[:, :3])
    path.write_bytes(path.read_bytes()[:-4])
    with pytest.raises(InputError, match="incomplete"):
        read_field(path, variable="v")


def test_a_reader_that_dies_does_not_take_the_caller_with_it():
    # sys.exit with an object ends the child with a failure, as a crash would.
    with pytest.raises(InputError, match=r"a\.nc: it crashed"):
        isolated(sys.exit, Source(b"CDF", "a.nc"))


def test_without_h5py_only_netcdf4_uploads_are_refused(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    for model in ("NETCDF3_CLASSIC", "NETCDF4"):
        xr.DataArray(FIELD, name="v").to_netcdf(tmp_path / model, format=model, engine="netcdf4")
    assert_array_equal(
        netcdf._read_upload(Source(tmp_path / "NETCDF3_CLASSIC", "a"))[0].data, FIELD
    )
    assert_array_equal(read_field(tmp_path / "NETCDF4").data, FIELD)
    with pytest.raises(InputError, match="pip install h5py"):
        netcdf._read_upload(Source(tmp_path / "NETCDF4", "a"))


def test_netcdf_where_the_library_takes_only_ascii_paths(tmp_path, monkeypatch):
    folder = tmp_path / "Zoë 数据"
    folder.mkdir()
    # Every process, the children too, gets a library that refuses other paths.
    (tmp_path / "sitecustomize.py").write_text(
        "import netCDF4\n"
        "def checked(path, *arguments, real=netCDF4.Dataset, **options):\n"
        "    assert str(path).isascii()\n"
        "    return real(path, *arguments, **options)\n"
        "netCDF4.Dataset = checked\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(netCDF4, "Dataset", None)
    monkeypatch.setattr(netcdf, "_ASCII_PATHS_ONLY", True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    np.save(folder / "a.npy", FIELD)
    write_field(read_field(folder / "a.npy"), folder / "é.nc")
    field = read_field(folder / "é.nc")
    assert_array_equal(field.data, FIELD)
    (tmp_path / "copy.nc").write_bytes(field_to_bytes(field, "é.nc"))
    monkeypatch.undo()
    assert_array_equal(read_field(tmp_path / "copy.nc").data, FIELD)


def test_an_upload_cannot_point_at_other_files(tmp_path):
    h5py = pytest.importorskip("h5py")
    (tmp_path / "private").write_bytes(b"12345678")
    with h5py.File(tmp_path / "a.nc", "w") as file:
        file.create_dataset("v", (8,), "u1", external=[(str(tmp_path / "private"), 0, 8)])
    with h5py.File(tmp_path / "b.nc", "w") as file:
        file["v"] = h5py.ExternalLink(str(tmp_path / "a.nc"), "v")
    for name in ("a.nc", "b.nc"):
        with pytest.raises(InputError, match="other files"):
            read_field((tmp_path / name).read_bytes())
