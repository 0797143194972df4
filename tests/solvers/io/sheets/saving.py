"""Rows of cells, saved as a planner's programs save them."""

import csv
import io

import openpyxl


def workbook(rows, **other_sheets):
    book = openpyxl.Workbook()
    sheets = {book.active: rows} | {book.create_sheet(name): more for name, more in other_sheets.items()}
    for sheet, content in sheets.items():
        for row in content:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def delimited(rows, delimiter=",", encoding="utf-8", ending="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(encoding)
