"""The package's types, documents and dependencies."""

import doctest
import inspect
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import convertible

ROOT = Path(__file__).parents[2]


def test_the_stubs_match_the_compiled_module(tmp_path):
    command = [sys.executable, "-m", "mypy.stubtest", "convertible._native"]
    run = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=False)
    assert run.returncode == 0, run.stdout + run.stderr


def test_all_that_is_public_has_a_docstring_whose_examples_hold():
    items = [getattr(convertible, name) for name in convertible.__all__ if name != "__version__"]
    members = [getattr(item, name) for item in items if inspect.isclass(item) for name in vars(item) if name[0] != "_"]
    assert [item for item in items + list(filter(callable, members)) if not item.__doc__] == []
    runner = doctest.DocTestRunner()
    for item in [convertible, *items, *filter(callable, members)]:
        runner.run(doctest.DocTestParser().get_doctest(item.__doc__, dict(vars(convertible)), item.__name__, None, 0))
    assert runner.tries > 0 and runner.failures == 0


def test_no_frame_library_is_needed(script):
    child = script("""
import sys
sys.modules.update(pandas=None, polars=None, dask=None, typing_extensions=None)
import convertible
convertible.Deal.example("soft-call").surface()
print(convertible.price_book({"share.price": [80]}, defaults="soft-call")["parity"])
""")
    assert child.communicate(timeout=100)[0] == "[100.]\n"


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_examples_run(page, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    monkeypatch.chdir(tmp_path)
    exec("".join(blocks), {})


def test_the_notebook_runs_and_shows_tables_and_pictures(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {"text/html", "image/png"} <= {kind for output in outputs for kind in output.get("data", {})}
    assert not any("InputWarning" in output.get("text", "") for output in outputs)
