"""Text, formulas and long numbers survive the way into and out of a workbook."""

import csv
import datetime
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont


@pytest.fixture
def sheet():
    """The level rises by 2 a day, and is missing in B5."""
    made = openpyxl.Workbook().active
    made.append(["day", "level", "remark"])
    for day in range(1, 11):
        made.append([day, None if day == 4 else 2.0 * day, "dry"])
    return made


def rewritten(sheet, old, new):
    """Save with a change to the XML, to get what other programs write."""
    sheet.parent.save("draft.xlsx")
    with zipfile.ZipFile("draft.xlsx") as draft, zipfile.ZipFile("in.xlsx", "w") as book:
        for name in draft.namelist():
            book.writestr(name, re.sub(old, new, draft.read(name)))


@pytest.mark.parametrize("stored", [b"", b"0"], ids=["nothing", "zero"])
def test_formulas_that_were_never_computed_are_neither_data_nor_gaps(extend, sheet, stored):
    sheet["B7"], sheet["B8"] = "=B6+2", "=B7+2"
    rewritten(sheet, rb"</f><v ?/>|</f><v></v>", b"</f><v>%s</v>" % stored)
    said = extend("in.xlsx out.xlsx")
    assert "such as B7" in said and "Filled 1 of" in said
    out = openpyxl.load_workbook("out.xlsx").active
    assert [out[name].value for name in ("B5", "B7", "B8")] == [pytest.approx(8), "=B6+2", "=B7+2"]
    extend("in.xlsx out.csv")
    assert Path("out.csv").read_text().splitlines()[6] == "6,,dry"


def test_a_matrix_with_such_a_formula_is_refused(extend):
    sheet = openpyxl.Workbook().active
    for row in ([1, 2, 3], [2, "=A2+1", 4], [3, None, 5]):
        sheet.append(row)
    sheet.parent.save("in.xlsx")
    assert "line 2, column 2 holds a formula" in extend("in.xlsx out.xlsx", status=1)


def test_text_that_starts_like_a_formula_stays_text_in_csv(extend, sheet):
    texts = ["=2*3", "+cmd|' /C calc'!A0", "-2+3", "@SUM(1)", " =1"]
    for row, text in enumerate([*texts, "-"], 1):
        sheet.cell(row, 3, text).data_type = "s"
    sheet["B2"] = -2
    sheet.parent.save("in.xlsx")
    extend("in.xlsx out.csv")
    rows = list(csv.reader(Path("out.csv").read_text().splitlines()))
    assert [row[2] for row in rows[:6]] == [*(f"'{text}" for text in texts), "-"]
    assert rows[1][1] == "-2"


def test_long_numbers_and_control_characters_reach_a_workbook(extend):
    lines = (f"{k},{'' if k == 2 else k},{10**17 + k},bell\a\n" for k in range(6))
    Path("in.csv").write_text("t,level,card,remark\n" + "".join(lines))
    extend("in.csv out.xlsx")
    row = list(openpyxl.load_workbook("out.xlsx").active.values)[3]
    assert row == (2, pytest.approx(2), str(10**17 + 2), "bell_x0007_")


def test_spaces_between_styled_words_are_kept(extend, sheet):
    words = (TextBlock(InlineFont(i=True), "very"), TextBlock(InlineFont(b=True), "dry"))
    sheet["C2"] = CellRichText("~", words[0], "~", words[1])
    rewritten(sheet, rb"<t>~<", b'<t xml:space="preserve"> <')
    extend("in.xlsx out.xlsx")
    with zipfile.ZipFile("out.xlsx") as book:
        assert b'<t xml:space="preserve"> very </t>' in book.read("xl/worksheets/sheet1.xml")


def test_durations_of_several_days(extend, sheet):
    hours = [0, 5, 20, 30, 31, 50, 51, 80, 200, 201]
    for row, hour in enumerate(hours, 2):
        sheet.cell(row, 1, datetime.timedelta(hours=hour))
        sheet.cell(row, 2).value = None if hour == 30 else hour
    sheet.parent.save("in.xlsx")
    extend("in.xlsx out.xlsx")
    assert openpyxl.load_workbook("out.xlsx").active["B5"].value == pytest.approx(30)
