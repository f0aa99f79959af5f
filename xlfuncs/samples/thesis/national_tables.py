"""Table 2.2: 100,000 qx from three national tables."""

from openpyxl import Workbook

from xlfuncs.samples.checks import CheckSheet

# Each column's title and the table that reproduces it.
_COLUMNS = (
    ("Australia 2000-02, males", "alt2000_02_m"),
    ("Australia 2000-02, females", "alt2000_02_f"),
    ("England and Wales 1990-92, males", "elt15_m"),
    ("England and Wales 1990-92, females", "elt15_f"),
    ("United States 2002, males", None),
    ("United States 2002, females", None),
)
TABLE_2_2 = {
    0: (567, 466, 814, 632, 764, 627),
    1: (44, 43, 62, 55, 53, 42),
    2: (31, 19, 38, 30, 37, 28),
    10: (13, 8, 18, 13, 18, 13),
    20: (96, 36, 84, 31, 139, 45),
    30: (119, 45, 91, 43, 141, 63),
    40: (159, 88, 172, 107, 266, 149),
    50: (315, 202, 464, 294, 570, 319),
    60: (848, 510, 1392, 830, 1210, 758),
    70: (2337, 1308, 3930, 2190, 2922, 1899),
    80: (6399, 4036, 9616, 5961, 7028, 4930),
    90: (15934, 12579, 20465, 15550, 16805, 13328),
    100: (24479, 23863, 38705, 32489, None, None),
}


def add_table_2_2(book: Workbook) -> CheckSheet:
    checks = CheckSheet(
        book,
        "Table 2.2",
        "Table 2.2: deaths per 100,000 in national tables",
        "The live values come from the Society of Actuaries' collection (tables 1471, 1472, 1705 "
        "and 1704). We have no source for the United States columns: they are shown as printed, "
        "and are not counted as checks.",
    )
    for column, (title, table) in enumerate(_COLUMNS):
        checks.section(title if table else f"{title} (as printed)")
        for age, row in TABLE_2_2.items():
            printed = row[column]
            if table:
                checks.figure(f"Age {age}", str(printed), f'=100000*nqx("{table}",{age})')
            elif printed is not None:
                checks.printed_only(f"Age {age}", printed)
    return checks
