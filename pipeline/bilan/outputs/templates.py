"""Empty workbooks to fill in: a sheet for each table, with lists of choices and a sheet of help."""

import io

import xlsxwriter

from bilan.inputs.rows import HELP_SHEET, described

_SUFFIXES = {"MCM": "_mcm", "km2": "_km2", "m": "_m", "mm": "_mm", "degC": "_c", "m3/s": "_m3s", "m2/day": " (m2/day)",
             "uS/cm": " (uS/cm)"}  # fmt: skip
_ROWS = 5000


def template(group: str) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        heads = [book.add_format({"bold": True, "bg_color": colour}) for colour in ("#e8eef4", "#ffe9b0")]
        text, lines = book.add_format({"num_format": "@"}), [("table", "column", "needed", "meaning")]
        for name, columns in described(group).items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for i, (column, facts) in enumerate(columns.items()):
                title, choices = column + _SUFFIXES.get(facts.get("unit", ""), ""), facts.get("choices")
                sheet.write_string(0, i, title, heads[facts.get("needed", False)])
                # As text, so that Excel keeps an id's leading zero.
                sheet.set_column(i, i, max(len(title) + 3, 13), None if "range" in facts else text)
                rule = {"validate": "list", "source": choices, "show_error": False} if choices else {"validate": "any"}
                sheet.data_validation(1, i, _ROWS, i, rule | {"input_message": facts["help"]})
                meaning = f"{facts['help']}. One of: {', '.join(choices)}" if choices else facts["help"]
                lines.append((name, title, "yes" if facts.get("needed") else "", meaning))
        sheet = book.add_worksheet(HELP_SHEET)
        for i, line in enumerate(lines):
            sheet.write_row(i, 0, line, None if i else heads[0])
        sheet.autofit()
    return buffer.getvalue()
