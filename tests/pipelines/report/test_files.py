import json

import pandas as pd
import pytest

from pipelines.report.page import Page
from pipelines.report.tables.table import Table
from solvers.core.errors import InputError


def write(folder, *names, rows=1, **options):
    page = Page(folder, "title", **options)
    for name in names:
        page.table(Table(name, "caption", pd.DataFrame({"x": range(rows)})))
    return page.write()


def tables(folder):
    return sorted(path.name for path in folder.glob("tables/*.csv"))


def test_a_new_report_removes_its_own_stale_files_and_no_others(tmp_path):
    write(tmp_path, "old", "kept")
    (tmp_path / "tables/mine.csv").write_text("mine")
    write(tmp_path, "kept")
    assert tables(tmp_path) == ["kept.csv", "mine.csv"]


def test_the_files_of_an_interrupted_report_are_removed_too(tmp_path):
    Page(tmp_path, "title").table(Table("half", "caption", pd.DataFrame({"x": [1]})))
    write(tmp_path, "whole")
    assert tables(tmp_path) == ["whole.csv"]


def test_an_edited_list_of_files_cannot_reach_outside_the_report(tmp_path):
    write(tmp_path / "report")
    (tmp_path / "thesis.tex").write_text("mine")
    (tmp_path / "report/.report-files.json").write_text(
        json.dumps(["tables/../../thesis.tex", "../thesis.tex"])
    )
    write(tmp_path / "report", "a")
    assert (tmp_path / "thesis.tex").exists()


def test_someone_elses_page_is_not_overwritten(tmp_path):
    (tmp_path / "index.html").write_text("my home page")
    with pytest.raises(InputError, match="is not a Quaylab report"):
        write(tmp_path)
    with pytest.raises(InputError, match="cannot be made a report folder"):
        write(tmp_path / "index.html")


def test_names_that_differ_only_in_unsafe_letters_get_a_file_each(tmp_path):
    write(tmp_path, "../A b", "a/b", "港")
    assert tables(tmp_path) == ["a-b-2.csv", "a-b.csv", "unnamed.csv"]


def test_a_long_table_is_cut_on_the_page_and_whole_in_its_csv(tmp_path):
    assert "first 10 of 50 rows" in write(tmp_path, "long", rows=50, most_cells=10).read_text()
    assert len(pd.read_csv(tmp_path / "tables/long.csv")) == 50
