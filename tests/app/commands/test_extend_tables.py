from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from one_field import field_to_bytes, read_field

DAYS = np.r_[0:6, 8, 20:27]  # the gap is on day 8, between days 5 and 20


def weather(stamp="%Y-%m-%d", gap=np.nan):
    dates = pd.Timestamp("2024-03-01") + pd.to_timedelta(DAYS, "D")
    return pd.DataFrame(
        {
            "date": dates.strftime(stamp),
            "site": "Pré, north",
            "air": np.where(DAYS == 8, gap, 2.5 + 2 * DAYS),
            "pressure": 1010.25 - DAYS % 3,
        }
    )


FORMS = {
    "plain": ({}, "utf-8", "18.5"),
    "German": ({"sep": ";", "decimal": ",", "lineterminator": "\r\n"}, "cp1252", "18,5"),
    "Excel's text": ({"sep": "\t", "lineterminator": "\r\n"}, "utf-16", "18.5"),
    "quoted": ({"quoting": 2, "lineterminator": "\r"}, "utf-8-sig", "18.5"),
    "spaces": ({"sep": " "}, "utf-8", "18.5"),
}


@pytest.mark.parametrize("form", FORMS)
def test_only_the_bytes_of_the_gap_change(extend, form):
    options, encoding, filled = FORMS[form]
    text = weather().to_csv(index=False, na_rep="NA", float_format="%.3f", **options)
    text = "# Station 7\n" + text.replace('"NA"', "NA") + "Source: us"
    Path("in.csv").write_bytes(text.encode(encoding))
    assert "along date" in extend("in.csv out.csv")
    assert Path("out.csv").read_bytes() == text.replace("NA", filled).encode(encoding)


@pytest.mark.parametrize(
    "stamp",
    ["%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y%m%d", "%Y-%m-%dT%H:%M+05:30"],
)
def test_dates_give_the_spacing_however_they_are_written(extend, stamp):
    table = weather(stamp).sample(frac=1, random_state=0)
    table.to_csv("in.csv", index=False)
    extend("in.csv out.csv")
    assert_allclose(pd.read_csv("out.csv").air, table.air.fillna(18.5))


def test_other_columns_that_place_the_rows(extend):
    values = weather()[["air", "pressure"]]
    for places in [
        {"Year": 2024, "Month": 3, "Day": DAYS + 1},
        {"Depth (m)": DAYS},
        {"date": "2024-03-01", "time": [f"10:{day:02}" for day in DAYS]},
        {"lat": 50 + DAYS / 7, "lon": DAYS**0.5, "time": weather().date},
    ]:
        values.assign(**places).to_csv("in.csv", index=False)
        extend("in.csv out.csv")
        assert pd.read_csv("out.csv").air[6] == pytest.approx(18.5)
    values.assign(km=DAYS).to_csv("in.csv", index=False)
    assert "evenly spaced" in extend("in.csv out.csv")
    extend("in.csv out.csv --along km")
    assert pd.read_csv("out.csv").air[6] == pytest.approx(18.5)


def test_each_station_of_a_long_table_is_its_own_series(extend):
    other = weather().assign(site="Lake", air=lambda table: -table.air)
    pd.concat([weather(), other]).sort_index().to_csv("in.csv", index=False)
    assert "for each site" in extend("in.csv out.csv")
    assert sorted(pd.read_csv("out.csv").air[12:14]) == [-18.5, 18.5]
    assert read_field("in.csv", variable="air (Lake)").values[0] == -2.5


def test_columns_are_chosen_and_codes_are_not_averaged(extend):
    table = weather().assign(sky_code=np.where(DAYS < 8, 10, 90), note="")
    table.loc[[0, 6], ["pressure", "sky_code"]] = np.nan
    table.loc[3, "note"] = 'two\n"lines"'
    table.to_csv("in.csv", index=False)
    extend("in.csv out.tsv --variable air,sky_code")
    expected = table.fillna({"air": 18.5, "sky_code": 10}).replace("", np.nan)
    pd.testing.assert_frame_equal(pd.read_csv("out.tsv", sep="\t"), expected)
    assert "air, pressure" in extend("in.csv out.csv --variable rain", status=1)
    assert "--variable" in extend("in.csv out.csv --angles degrees", status=1)
    extend("in.csv out.csv")
    assert pd.read_csv("out.csv").pressure.notna().all()


def test_standard_errors_are_further_columns(extend):
    table = pd.DataFrame({"t": range(300), "v": np.random.default_rng(0).normal(size=300).cumsum()})
    table.loc[[50, 51, 200], "v"] = np.nan
    table.to_csv("in.csv", index=False)
    extend("in.csv out.csv --std")
    out = pd.read_csv("out.csv")
    assert list(out) == ["t", "v", "v_std"]
    assert ((out.v_std > 0) == table.v.isna()).all() and out.notna().all(axis=None)


def test_padding_goes_on_in_time(extend):
    weather().to_csv("in.csv", index=False)
    assert "left out" in extend("in.csv out.csv --pad 0:2")
    assert pd.read_csv("out.csv").date.tolist() == [*weather().date, "2024-03-28", "2024-03-29"]


def test_a_workbook_comes_back_whole(extend):
    table = weather().assign(date=lambda table: pd.to_datetime(table.date))
    with pd.ExcelWriter("in.xlsx") as book:
        pd.DataFrame({"About": ["Measured by hand"]}).to_excel(book, sheet_name="Notes")
        table.to_excel(book, sheet_name="Data", index=False, startrow=2, startcol=1)
    extend("in.xlsx out.xlsx")
    assert openpyxl.load_workbook("out.xlsx").sheetnames == ["Notes", "Data"]
    out = pd.read_excel("out.xlsx", "Data", header=2, usecols="B:E")
    pd.testing.assert_frame_equal(out, table.fillna(18.5), check_dtype=False)
    weather().assign(site="=1+1").to_csv("in.csv", index=False)
    extend("in.csv out.xlsx")
    pd.testing.assert_frame_equal(pd.read_excel("out.xlsx"), weather(gap=18.5).assign(site="=1+1"))


def test_one_column_of_an_upload_goes_back_into_its_table():
    field = read_field(weather().to_csv(index=False).encode(), "a.csv", variable="air")
    filled = field.with_values(np.nan_to_num(field.values, nan=7.5))
    assert field_to_bytes(filled, "b.csv").decode() == weather(gap=7.5).to_csv(index=False)


@pytest.mark.parametrize(
    ("text", "message", "remedy"),
    [
        ("date,v\n01/02/24,1\n01/03/24,\n01/04/24,3\n", "--dates", "--dates day-first"),
        ("date,u,v\n2024-01,1,2,3\n2024-02,,2,3\n2024-03,3,2,3\n", "header", "--layout series"),
        ("time,u,v\n1,1,5\n1,,6\n2,3,7\n", "lines 2 and 3", "--along row"),
        ("date,v\n2024-01-01,1\n2024-02-31,\n2024-03-01,3\n", "line 3", "--along row"),
        ("depth,u\n0 m,1\n1 m,\n5 m,3\n", "'0 m'", "--along row"),
        ("day,u,v\n1,1,5\n2,,6\n3,3,c. 7\n4,4,8\n", "line 4, column 3", "--variable u"),
    ],
)
def test_a_doubtful_table_is_refused_with_a_remedy(extend, text, message, remedy):
    Path("in.csv").write_text(text)
    assert message in extend("in.csv out.csv", status=1)
    assert "Filled 1 of" in extend(f"in.csv out.csv {remedy}")
