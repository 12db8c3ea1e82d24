import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from one_field import field_to_bytes, read_field

from waveext_core import InputError, LimitError
from waveext_core._files import ChoiceError

nan = np.nan
CLEAN = "1.5,-2,3,1000.25\n4,NaN,6.25,7\n8,9,10,11\n"
MATRIX = np.array([[1.5, -2, 3, 1000.25], [4, nan, 6.25, 7], [8, 9, 10, 11]])
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
EMPTY = CLEAN.replace("NaN", "")


def read(content, **options):
    return read_field(
        content if isinstance(content, bytes) else content.encode(), "a.csv", **options
    )


SPELLINGS = {
    "clean": CLEAN,
    **{
        code: ("Höhe\n" + CLEAN).encode(code)
        for code in ("utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "mark": CLEAN.encode("utf-8-sig"),
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n")},
    **{repr(mark): CLEAN.replace(",", mark) for mark in ("\t", ";", " ", "   ", ", ", "|", " ; ")},
    **{repr(gap): CLEAN.replace("NaN", gap) for gap in ("", "NA", "n/a", "#N/A", '""', "-", "inf")},
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "quoted decimal commas": '"' + GERMAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "thousands": CLEAN.replace("1000.25", '"1,000.25"'),
    "German thousands": GERMAN.replace("1000", "1.000"),
    "typeset": CLEAN.replace("-2", "−2").replace("1.5", "１．５").replace("6.25", "0.625D+01"),
    "title": "Survey of 3 May 2024, depth in m\n\n" + CLEAN,
    "spreadsheet title": "Survey;;;\n;;;\na;b;c;d\n" + GERMAN,
    "title and an empty row": "Survey,,,\n,,,\n" + EMPTY,
    "brackets": CLEAN.replace("-2", "(2.0)"),
    "trailing minus": CLEAN.replace("-2", "2-"),
    "metadata": "sep=,\nyear,2024\n# 1,2,3,4\n" + CLEAN,
    "header": "X1,X2,X3,X4\n" + EMPTY,
    "units": "a,b,c,d\n-,-,-,-\n" + EMPTY,
    "row names": ",a,b,c,d\n" + "".join(f"r{k},{row}\n" for k, row in enumerate(CLEAN.split())),
    "footer": CLEAN + "\nSource: a survey, 2024\n",
    "margins": ",,,\n" + CLEAN + ",,,\n,,,\n",
    "trailing separator": EMPTY.replace("\n", ",\n"),
    "pandas": pd.DataFrame(MATRIX).to_csv(),
    "pandas with names": pd.DataFrame(MATRIX, columns=list("abcd")).to_csv(),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_matrix_reads_the_same_however_it_was_saved(name):
    field = read(SPELLINGS[name])
    assert_array_equal(field.data, MATRIX)
    assert field.values[0, -1] == 1.5  # the top left of the file is the top left of the plot


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("gap", ["", "NA"])
def test_an_island_keeps_its_empty_margins(index, header, gap):
    y, x = np.mgrid[-1:1:24j, -1:1:30j]
    island = np.where(x**2 + y**2 < 0.6, 20 + np.exp(x * y), nan)
    text = pd.DataFrame(island).to_csv(index=index, header=header, na_rep=gap)
    assert_array_equal(read(text).data, island)


def test_ramps_are_not_taken_for_labels():
    ramp = np.add.outer(np.arange(11.0), np.arange(11.0))
    for data in (ramp, ramp + np.arange(11)[:, None] / 2):
        assert_array_equal(read(pd.DataFrame(data).to_csv(index=False, header=False)).data, data)
    ramp[0, 0] = nan
    assert_array_equal(read(pd.DataFrame(ramp).to_csv(index=False, header=False)).data, ramp)


@pytest.mark.parametrize(
    "text", ["1,2,nan,4.5", "1\n2\n\n4.5\n\n", 'depth, m\n1\n2\n""\n4.5', "v\n1\n\n2\nNA\n4.5"]
)
def test_a_single_row_or_column(text):
    assert_array_equal(read(text).data.ravel(), [1, 2, nan, 4.5])
    assert_array_equal(read(text).values, [1, 2, nan, 4.5])


@pytest.mark.parametrize("corner", ["", "lat\\lon"])
def test_a_matrix_with_coordinates(corner):
    field = read(f"{corner},10,20,30\n50,1,2,3\n51,4,,6\n52,7,8,9\n")
    assert_array_equal(field.values.T, [[1, 2, 3], [4, nan, 6], [7, 8, 9]])
    assert field.bounds == ((5, 35), (49.5, 52.5))
    assert_array_equal(read(field_to_bytes(field, "b.csv")).values, field.values)


def test_a_matrix_with_uneven_or_missing_coordinates():
    text = ",100,200,500\n50,1,2,3\n51,4,,6\n55,7,8,9\n"
    assert [line.tolist() for line in read(text).coordinates] == [[100, 200, 500], [50, 51, 55]]
    with pytest.raises(InputError, match="coordinates in order"):
        read(",100,,500,600\n50,1,2,3,4\n51,4,,6,7\n55,7,8,9,9\n")


def points(order="x y v", header=None, keep=slice(None)):
    x, y = (axis.ravel() for axis in np.meshgrid(5e6 + np.arange(7) / 3, np.arange(5) / 10))
    frame = pd.DataFrame({"x": x.round(2), "y": y, "v": np.arange(35.0), "tag": "ok", "w": 1})
    frame = frame.iloc[keep].sample(frac=1, random_state=0)[order.split()]
    return frame.to_csv(index=False, header=header.split(",") if header else False)


@pytest.mark.parametrize(
    "text",
    [
        points(),
        points(header="x,y,z"),
        points(header="a,b,c"),
        points("v y x", "Height,Latitude (°N),Lon"),
        points("v x y", "rain,E,N"),
        points("v x y", "rain,utm_x,utm_y"),
        points("tag x y v", "name,x,y,v").replace(",", "\t").replace("ok", "Site 7"),
        points("tag x y v", "station,Easting,Northing,depth"),
        "# x y value\n" + points().replace(",", " "),
        "Survey\n\nx;y;v\nm;m;K\n" + points().replace(",", ";").replace(".", ","),
    ],
    ids=lambda text: text[:12],
)
def test_rows_of_points(text):
    field = read(text)
    assert_array_equal(field.values.T, np.arange(35).reshape(5, 7))
    assert_allclose(field.bounds, [(5e6 - 1 / 6, 5e6 + 13 / 6), (-0.05, 0.45)], rtol=1e-12)


def test_absent_rows_are_gaps_and_written_rows_keep_their_order():
    keep = np.arange(35) % 7 != 3
    text = points("y x v", "y,x,v", keep)
    field = read(text)
    assert_array_equal(field.values.T.ravel(), np.where(keep, np.arange(35), nan))
    written = pd.read_csv(io.BytesIO(field_to_bytes(field, "b.csv")))
    assert len(written) == 35
    pd.testing.assert_frame_equal(written[:30], pd.read_csv(io.StringIO(text)))


def test_points_in_one_and_three_dimensions():
    assert_array_equal(read("x,y\n0,5\n0.5,6\n1.5,8\n").values, [5, 6, nan, 8])
    rows = [f"{i},{j},{k},{100 * i + 10 * j + k}\n" for i, j, k in np.ndindex(2, 3, 4)]
    for header in ("", "x,y,z,t\n"):
        assert read(header + "".join(rows)).values[1, 2, 3] == 123


def test_an_uneven_grid_keeps_its_coordinates():
    field = read("x,y,v\n" + "".join(f"{x},{y},1\n" for x in (0, 1, 2.4, 4.1) for y in (0, 1, 2)))
    assert field.values.shape == (4, 3)
    assert field.axes[field.order[0]].centers.tolist() == [0, 1, 2.4, 4.1]


@pytest.mark.parametrize("header", ["", "x,y,value"])
@pytest.mark.parametrize(("count", "digits"), [(12, 8), (40, 2), (500, 2), (500, 8), (3000, 3)])
def test_scattered_points_are_named_as_such(header, count, digits):
    rows = np.random.default_rng(0).random((count, 3)).round(digits)
    with pytest.raises(InputError, match="scattered"):
        read(header + "\n" + pd.DataFrame(rows).to_csv(index=False, header=False))


@pytest.mark.parametrize(
    ("text", "option", "choice", "expected"),
    [
        ("1,250\t2,500\n", "decimal", "comma", [[1.25, 2.5]]),
        ("1,250\t2,500\n", "decimal", "point", [[1250, 2500]]),
        ("1,2,3\n,,\n4,,6\n", "blank", "skip", [[1, 2, 3], [4, nan, 6]]),
        ("1,2,3\n,,\n4,,6\n", "blank", "gaps", [[1, 2, 3], [nan] * 3, [4, nan, 6]]),
        ("x,y,a,b\n0,0,1,2\n1,0,3,4\n", "variable", "b", [[2, 4]]),
        ("0.1,0.7,0.2\n" * 9, "layout", "matrix", [[0.1, 0.7, 0.2]] * 9),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, option, choice, expected):
    with pytest.raises(ChoiceError, match=f"--{option}") as caught:
        read(text)
    assert caught.value.option == option
    assert choice in caught.value.choices
    assert_array_equal(read(text, **{option: choice}).data, expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no rows of numbers"),
        (CLEAN.replace("6.25", "6.2x"), "line 2, column 3 holds '6.2x'"),
        (CLEAN.replace("-2", "oops"), "line 1, column 2 holds 'oops'"),
        (CLEAN.replace("1.5", "about 1.5"), "line 1, column 1 holds 'about 1.5'"),
        ("oops,3,1,2\n1,2,3,4\n5,6,7,8\n", "line 1 starts with 'oops'"),
        ("x,y\nabout 1,2\n2,3\n3,4\n", "line 2, column 1"),
        (CLEAN[:-4], "line 3 has 3 cells"),
        (CLEAN.replace("1.5,", ""), "line 1 has 3 cells"),
        (CLEAN.replace("1.5", "1,5"), "line 1 has 5 cells"),
        (GERMAN.replace("6,25", "6.25"), "decimal comma"),
        ("x,y,v\n0,0,1\n1,0,2\n0,0,3\n", "lines 2 and 4"),
        ("lon,lat,u,v\n7,46°30'N,1,2\n8,46°40'N,2,3\n9,47°N,3,4\n", "'lat' holds text"),
        ("x,y,v\n0,0,1\n,1,2\n", "line 3 lacks a coordinate"),
        (bytes(range(256)), "neither text"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_broken_file_is_refused_with_the_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_no_data_marker():
    text = CLEAN.replace("NaN", "-9999")
    field = read(text, nodata=[-9999, -1])
    assert_array_equal(field.data, MATRIX)
    assert field.notes == (
        "The no-data value -9999 removed 1 cell.",
        "No cell holds the no-data value -1.",
    )


def test_limits():
    for text in ("1,2\n" * 400_000, "1,2,3,4,5\n" * 30, "1 " * 1000):
        with pytest.raises(LimitError):
            read(text, max_cells=100)


def test_random_text_is_read_or_refused():
    rng = np.random.default_rng(0)
    words = [*'0123451,,,,;\t  \n\n\n\n."#-', "x", "y", "x,y,v\n", "NA", "1,2,3\n", "1e999"]
    read_count = 0
    for _ in range(1500):
        try:
            field = read("".join(rng.choice(words, rng.integers(1, 25))))
        except InputError as error:
            assert error.__cause__ is None, error
        else:
            assert np.isfinite(field.values).any()
            assert field_to_bytes(field, "a.csv")
            read_count += 1
    assert read_count > 200
