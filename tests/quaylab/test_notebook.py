"""The manual's notebook, run in a real IPython kernel."""

import nbformat
import pytest
from nbclient import NotebookClient

from tests.driving import ROOT
from tests.test_manual import BLOCK

PAGE = [text for language, _, text in BLOCK.findall((ROOT / "docs/notebooks.md").read_text())]
# The kernel is real, and so is the child that unpickles the cells' code. Ray would only carry the bytes.
SETUP = f"""
import sys
sys.path.append({str(ROOT)!r})
from tests.pipelines.inline import without_ray
inline = without_ray()
inline.__enter__()
"""
STUDY = """
study = quaylab.tune({
    "method": heavy_first, "iterations": 5, "trials": 3,
    "train": [{"generate": filling, "seeds": range(2)}], "test": [{"generate": filling, "seeds": [5]}],
})
assert len(study.trials) == 3 and study.best["method"] is heavy_first and study.ok
study
"""
TABLES = """
set(outcome.runs["status"]), int(outcome.runs["objective"].max()), len(outcome.summary), outcome.traces.empty
"""
PLAN = """
ships = [{"id": "<b>$Ana$", "arrival": 0, "handling": 5}]
instance = {"problem": "berth", "berths": [{"id": "A"}], "ships": ships}
result = quaylab.solve(instance, "fcfs")
result
"""
EDITED = """
def missing():
    campaign = {"name": "filling", "instances": [{"generate": "filling", "seeds": 4}], "iterations": 20}
    campaign["methods"] = [{"method": heavy_first, "set": {"noise": 20}}]
    return quaylab.run(campaign, dry_run=True).missing

before = missing()
CAPACITY = 99
before, missing()
"""
CELLS = {
    "setup": SETUP,
    "define": PAGE[0],
    "run": PAGE[1],
    "show": PAGE[2],
    "tables": TABLES,
    "study": STUDY,
    "plan": PLAN,
    "plot": "quaylab.plot(instance, result)",
    "again": PAGE[0],
    "edited": EDITED,
}


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    """The outputs of each cell, and every state of a display that was written over."""
    folder, updates = tmp_path_factory.mktemp("notebook"), []

    class Client(NotebookClient):
        def process_message(self, message, *more):
            if message["msg_type"] == "update_display_data":
                updates.append(message["content"]["data"]["text/html"])
            return super().process_message(message, *more)

    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(text) for text in CELLS.values()])
    with pytest.MonkeyPatch.context() as patch:
        for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
            patch.setenv(name, str(folder / name))
        Client(notebook, kernel_name="python3", startup_timeout=300).execute(cwd=str(folder))
    assert not [out.text for cell in notebook.cells for out in cell.outputs if out.output_type == "stream"]
    last = {
        name: cell.outputs[-1].get("data")
        for name, cell in zip(CELLS, notebook.cells, strict=True)
        if cell.outputs
    }
    return last | {"updates": updates}


def test_a_campaign_runs_the_notebooks_own_problem_and_method_and_gives_tables(shown):
    assert shown["tables"]["text/plain"] == "({'feasible'}, 100, 2, False)"
    assert "<td>heavy_first noise=20</td>" in shown["run"]["text/html"]
    assert "feasible" in shown["show"]["text/html"]


def test_progress_is_shown_and_then_cleared(shown):
    assert any("<progress" in update for update in shown["updates"])
    assert shown["updates"][-1] == ""


def test_a_study_shows_its_verdict(shown):
    assert "Of 3 trials" in shown["study"]["text/html"]
    assert "<td>noise</td>" in shown["study"]["text/html"]


def test_a_plan_is_shown_as_a_picture_and_a_table_whose_text_is_no_markup(shown):
    assert "<img" in shown["plan"]["text/html"]
    assert "<td>&lt;b&gt;$Ana$</td>" in shown["plan"]["text/html"]
    assert "image/png" in shown["plot"]


def test_running_a_cell_again_keeps_the_runs_and_changing_a_value_does_not(shown):
    assert shown["edited"]["text/plain"] == "(0, 4)"
