"""Reading only a share of a folder gives what reading all of it does."""

from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.pictures import copy_pictures, pictures
from pipelines.store.results import load, load_runs
from tests.driving import ROOT
from tests.pipelines.store.filling import filled, row


def test_a_few_columns_keep_an_instances_group_apart_from_format_1s_trial(tmp_path):
    folder = filled(tmp_path, 0)
    parts.append(folder, [row(0, group="large", parent="trial 1")], 1)
    assert list(load_runs(folder)[0]["group"]) == ["large"]
    old = parts.read_all(Folder(ROOT / "tests/fixtures/format-1/study"), columns=["group", "parent"]).rows
    assert old["parent"].null_count < old["group"].null_count == len(old)


def test_a_part_that_the_index_lacks_is_read_in_its_place(tmp_path):
    folder = filled(tmp_path, 2)
    parts.read_all(folder, keep_index=True)
    parts.append(folder, [row("last")], 3)
    assert parts.read_all(folder).rows["run_id"].to_pylist() == ["0", "1", "last"]
    parts.append(folder, [row("first")], 0)
    assert parts.read_all(folder).rows["run_id"].to_pylist() == ["first", "0", "1", "last"]


def test_a_merge_takes_no_picture_that_links_out_of_its_folder(tmp_path):
    source, target = Folder(tmp_path / "source"), Folder(tmp_path / "target")
    (source / "pictures").mkdir(parents=True)
    (tmp_path / "private").write_text("mine")
    (source / "pictures/aa.png").symlink_to(tmp_path / "private")
    (source / "pictures/bb.png").write_text("plan")
    copy_pictures(source, target)
    assert list(pictures([target])) == ["bb"]


def test_lean_traces_are_the_traces_without_their_bounds(tmp_path):
    folder = filled(tmp_path, 0)
    assert load([tmp_path], lean=True).traces.empty
    for count in (2, 0, 3):
        trace = {key: list(range(count)) for key in ("trace_seconds", "trace_objective", "trace_bound")}
        parts.append(folder, [row(count, **trace)], parts.next_number(folder))
    lean, whole = load([tmp_path], lean=True).traces, load([tmp_path]).traces
    assert lean.to_dict() == whole.drop(columns="bound").to_dict()
    assert list(lean["run_id"]) == list("22333")
