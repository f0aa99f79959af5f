"""import, export, value, report and recalc --values. Values are worked by hand on Table L."""

import csv
import datetime
import shutil

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula
from pytest import approx

import xlfuncs as xl
from tests.support import ROOT, command, require
from tests.workbooks import parts, saved, stored, table_l_book, with_rows, zipped
from xlfuncs.books import lists
from xlfuncs.books.recalc import recalc_bytes
from xlfuncs.functions import CATALOGUE
from xlfuncs.hosts.libreoffice.office import find_soffice

TABLE = "age;lx\n" + "".join(f"{age};{100 - 10 * age}\n" for age in range(11))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "l.csv").write_text(TABLE)
    return tmp_path


def our_formulas(path):
    cells = (c for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows() for c in row)
    texts = (getattr(cell.value, "text", cell.value) for cell in cells if cell.data_type == "f")
    return [text for text in texts if any(f"{name}(" in text for name in CATALOGUE)]


def test_an_imported_range_is_ready_for_formulas(folder):
    assert command("import", "l.csv", "-o", "l.xlsx").exit_code == 0
    book = openpyxl.load_workbook("l.xlsx")
    book.active["H9"] = "=npx(mortality,5)"
    assert stored(recalc_bytes(saved(book))[0]).active["H9"].value == approx(0.8)
    assert (
        "cannot name a range"
        in command("import", "l.csv", "-o", "m.xlsx", "--name", "ELT16").output
    )


def test_no_input_is_overwritten_unless_asked(folder):
    refused = command("import", "l.csv", "-o", folder / "l.csv")
    assert (refused.exit_code, (folder / "l.csv").read_text()) == (2, TABLE)
    assert command("import", "l.csv", "-o", "l.csv", "--overwrite").exit_code == 0


@pytest.mark.parametrize("values", [False, True])
def test_export(folder, values):
    options = ["--rate", "0", "--rate", "25%", *["--values"] * values]
    assert (
        command("export", "l.csv", "sult", "de_moivre(50)", "-o", "out.xlsx", *options).exit_code
        == 0
    )
    book = stored((folder / "out.xlsx").read_bytes())
    assert [cell.value for cell in book["1 l.csv factors"][14]][:12] == approx(
        [
            8,
            1.5,
            25 / 24,
            0.5,
            1,
            1 / 1.5,
            None,
            8,
            1.4,
            book["1 l.csv factors"]["J14"].value,
            0.4,
            0.72,
        ]
    )
    assert book["1 l.csv columns"]["E14"].value == approx(30)
    assert book["3 de_moivre 50"]["M6"].value == approx(25)
    assert bool(our_formulas("out.xlsx")) != values
    assert len(openpyxl.load_workbook("out.xlsx")["2 sult"]._charts) == 2


def test_export_from_python_keeps_a_title_as_text(folder):
    xl.export({"=1+1": [["age", "qx"], [0, 0.5], [1, 1]]}, "out.xlsx", 0.03)
    assert openpyxl.load_workbook("out.xlsx").worksheets[1]["A1"].data_type == "s"
    with pytest.raises(xl.ActuarialError, match="100% or more"):
        xl.export("sult", "out.xlsx", [3])


def test_the_rentne_tables_are_exported(folder):
    assert command("export", "--rentne", "--values", "-o", "out.xlsx").exit_code == 0
    book = stored((folder / "out.xlsx").read_bytes())
    assert book["immediate female"]["M71"].value == xl.rentne_table(1962, "f", "immediate").qx[65]
    assert "not the official" in book["About"]["A6"].value
    assert not our_formulas("out.xlsx")


class TestFreezing:
    def test_only_our_formulas_become_values(self, folder):
        cells = {"A1": "=2*npx(t,5)", "A2": "=A1+1", "A3": "=de_moivre(9)", "A4": "=p"}
        cells["B1"] = ArrayFormula("B1:B2", "=npx(t,{5;8})")
        table_l_book(cells, {"p": "npx(t,8)"}).save("in.xlsx")
        assert command("recalc", "in.xlsx", "-o", "in.xlsx", "--values").exit_code == 2
        assert command("recalc", "in.xlsx", "-o", "out.xlsx", "--values").exit_code == 0
        sheet = openpyxl.load_workbook("out.xlsx")["S"]
        found = [sheet[cell].value for cell in ("A1", "A2", "A3", "A4", "B1", "B2")]
        assert found == approx([1.6, "=A1+1", "de_moivre(omega=9, alpha=1)", 0.5, 0.8, 0.5])

    def test_the_calculation_chain_goes_and_so_do_references_to_spills(self):
        rows = (
            '<row><c cm="1"><f t="array" ref="A1">npx(t,{5,8})</f></c></row>'
            "<row><c><f>SUM(_xlfn.ANCHORARRAY(A1))</f></c></row>"
        )
        named = parts(with_rows(rows)) | {"xl/calcChain.xml": b"<calcChain/>"}
        link = b'<Relationship Id="c" Target="calcChain.xml" Type="x/calcChain"/></Relationships>'
        named["xl/_rels/workbook.xml.rels"] = named["xl/_rels/workbook.xml.rels"].replace(
            b"</Relationships>", link
        )
        data, report = recalc_bytes(zipped(named), freeze=True)
        assert (report.frozen, stored(data)["S"]["A2"].value) == (2, approx(1.3))
        assert not any(
            b"calcChain" in part or "calcChain" in name for name, part in parts(data).items()
        )


POLICIES = """\
Our policies
Id;Age;Birth date;Sex;Product;Term;Sum insured;Rate;Table
=cmd|calc;8;;m;annuity;;1.000,50;;
007;;31.12.2021;f;Term;2;100;25%;
3;5;;;pure endowment;1;100;;de_moivre(25)
4;12;;m;whole_life;;100;;
5;5;;m;endowment;;100;;
6;5;;m;funeral;;100;;
7;;01/02/2020;m;annuity;;100;;
8;5;;m;annuity;;many;;
9;5;;m;annuity;;100;;;surplus
10;5;;x;annuity;;100;;
11;5;;m;annuity;;100;;missing.csv
12;5;;m;annuity;;100;5;
"""
REASONS = [
    "nobody reaches",
    "term is blank",
    "give one of",
    "either way",
    '"many"',
    "10 fields",
    "give m, f",
    "missing.csv",
    "100% or more",
]


class TestValue:
    def run(self, folder, out, text=POLICIES):
        (folder / "in.csv").write_text(text)
        return command(
            "value", "in.csv", "-o", out, "--table", "l.csv", "--rate", "0", "--date", "2029-12-31"
        )

    def test_each_row_is_valued_or_has_its_reason(self, folder):
        result = self.run(folder, "out.csv")
        assert result.exit_code == 1
        rows = list(csv.DictReader((folder / "out.csv").read_text().splitlines()))
        assert [float(row["value"]) for row in rows[:3]] == approx([1500.75, 72, 95])
        assert [row["Id"] for row in rows[:2]] == ["'=cmd|calc", "007"]
        for number, (row, reason) in enumerate(zip(rows[3:], REASONS, strict=True), 6):
            assert (row["value"], reason in row["error"]) == ("", True), row
            assert f"row {number}: {row['error']}" in result.output
        *_, total = csv.reader((folder / "out-totals.csv").read_text().splitlines())
        assert total[:3] == ["all", "3", "9"]
        assert float(total[-1]) == approx(1667.75)

    def test_a_workbook_holds_text_as_text(self, folder):
        self.run(folder, "out.xlsx")
        sheet = openpyxl.load_workbook("out.xlsx")["Policies"]
        assert (sheet["A2"].value, sheet["A2"].data_type, sheet["G2"].value) == (
            "=cmd|calc",
            "s",
            1000.5,
        )

    def test_policies_in_a_workbook_on_a_pair_of_tables(self, folder):
        book = openpyxl.Workbook()
        born = datetime.date(1960, 6, 30)
        for row in (
            ["dob", "sex", "product", "amount"],
            *([born, sex, "annuity", 1] for sex in "mf"),
        ):
            book.active.append(row)
        book.save("in.xlsx")
        options = ["--table", "elt16", "--rate", "0", "--date", "2025-06-30", "--by", "sex"]
        assert command("value", "in.xlsx", "-o", "out.xlsx", *options).exit_code == 0
        values = [cell.value for cell in openpyxl.load_workbook("out.xlsx")["Totals"]["E"][1:3]]
        assert values == approx(1 + xl.life_expectancy(["elt16_f", "elt16_m"], 65, "curtate"))

    def test_more_rows_than_a_sheet_holds(self, folder, monkeypatch):
        monkeypatch.setattr(lists, "MAX_ROW", 10)
        result = self.run(folder, "out.xlsx")
        assert (result.exit_code, "Write a .csv" in result.output) == (2, True)
        assert not (folder / "out.xlsx").exists()

    def test_a_missing_column(self, folder):
        assert "a column amount" in self.run(folder, "out.csv", "age,product\n5,annuity\n").output


class TestReport:
    def run(self, folder, scenarios, *options):
        names = {"age": "S!$A$1", "label": "S!$A$2", "Result": "S!$B$1"}
        table_l_book({"A1": 5, "A2": "text", "B1": "=npx(t,age)"}, names).save("t.xlsx")
        (folder / "s.csv").write_text(scenarios)
        return command("report", "t.xlsx", "--scenarios", "s.csv", "-o", "out", *options)

    def test_one_failure_loses_no_other_scenario(self, folder):
        result = self.run(
            folder, "scenario,AGE,label\n../../up,8,=1+1\nbad,12,\nsummary,,007\nBAD,6,\n"
        )
        assert (result.exit_code, "bad: S!B1: #NUM!" in result.output) == (1, True)
        names = {path.name for path in (folder / "out").iterdir()}
        assert names == {"_.._up.xlsx", "bad.xlsx", "4 summary.xlsx", "5 BAD.xlsx", "summary.xlsx"}
        summary = openpyxl.load_workbook("out/summary.xlsx").active
        assert [cell.value for cell in summary["D"]] == approx(["result", 0.5, "#NUM!", 0.8, 0.75])
        assert (
            summary["C2"].data_type
            == openpyxl.load_workbook("out/_.._up.xlsx")["S"]["A2"].data_type
            == "s"
        )
        assert openpyxl.load_workbook("out/4 summary.xlsx")["S"]["A2"].value == "007"

    @pytest.mark.parametrize(
        ("column", "message"), [("aeg", 'Did you mean "age"'), ("result", "holds a formula")]
    )
    def test_a_column_that_is_no_input(self, folder, column, message):
        assert message in self.run(folder, f"{column}\n1\n").output
        assert not (folder / "out").exists()

    def test_the_shipped_example_keeps_its_chart_and_renders(self, folder):
        require(find_soffice(), "LibreOffice is not installed")
        template = shutil.copy(ROOT / "workbooks" / "pension_report.xlsx", folder)
        scenarios = ROOT / "workbooks" / "pension_scenarios.csv"
        assert (
            command("report", template, "--scenarios", scenarios, "-o", "out", "--pdf").exit_code
            == 0
        )
        before, after = (
            parts(path.read_bytes())
            for path in (folder / "pension_report.xlsx", folder / "out" / "Base.xlsx")
        )
        assert {name for name in before if before[name] != after[name]} <= {
            n for n in before if "worksheets/sheet" in n
        }
        assert (folder / "out" / "Low interest.pdf").read_bytes().startswith(b"%PDF")
