"""The public names explain themselves, and an editor can find them."""

import doctest
import inspect
from pathlib import Path

import jedi
import pytest

import quaylab
from solvers.core.method import REGISTERED
from tests.driving import ROOT

FUNCTIONS = [name for name in quaylab.__all__ if inspect.isfunction(getattr(quaylab, name))]
WITH_EXAMPLES = [name for name in quaylab.__all__ if ">>>" in (getattr(quaylab, name).__doc__ or "")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_its_arguments_and_what_it_returns(name):
    function = getattr(quaylab, name)
    signature, text = inspect.signature(function), inspect.getdoc(function)
    assert [argument for argument in signature.parameters if f"{argument}: " not in text] == []
    assert ("Returns:" in text) == (signature.return_annotation is not None)
    assert "Raises:" in text or not signature.parameters


def test_the_main_functions_have_examples():
    assert {"read", "solve", "check", "generate", "run", "method"} <= set(WITH_EXAMPLES)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_an_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = dict(REGISTERED)
    text = inspect.getdoc(getattr(quaylab, name))
    example = doctest.DocTestParser().get_doctest(text, {"quaylab": quaylab}, name, None, 0)
    try:
        assert doctest.DocTestRunner().run(example).failed == 0
    finally:
        REGISTERED.clear()
        REGISTERED.update(before)


def test_an_editor_completes_each_name_and_follows_it_to_its_source():
    def script(text):
        code, environment = f"import quaylab\nquaylab.{text}", jedi.InterpreterEnvironment()
        return jedi.Script(code, project=jedi.Project(ROOT), environment=environment)

    assert set(quaylab.__all__) <= {completion.name for completion in script("").complete()}
    for name in quaylab.__all__:
        sources = {found.module_path for found in script(name).infer()}
        assert Path(inspect.getsourcefile(getattr(quaylab, name))) in sources, name
