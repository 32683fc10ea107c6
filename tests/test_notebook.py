"""Runs the notebook in a real kernel. UPDATE_DOCS=1 saves its outputs."""

import os
import re
import sys
from tempfile import TemporaryDirectory

import nbformat
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient

from tests.cases import ROOT

NOTEBOOK = ROOT / "examples" / "new_membership.ipynb"


def outputs(notebook):
    """The kinds of output of each cell. Figures vary with the machine; the cells assert on them."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return [
        {one.get("name") or max(one.data) for one in cell.outputs} - {"stderr"} for cell in code
    ]


def test_the_notebook_runs_and_shows_what_was_saved(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    fresh = nbformat.read(NOTEBOOK, as_version=4)
    with TemporaryDirectory() as short:  # A socket's path may have about 100 characters.
        local = {"transport": "ipc", "ip": f"{short}/kernel"}
        kernel = AsyncKernelManager(**({"ip": "127.0.0.1"} if sys.platform == "win32" else local))
        client = NotebookClient(fresh, km=kernel, record_timing=False, coalesce_streams=True)
        client.execute(cwd=tmp_path, cleanup_kc=True)
    if os.environ.get("UPDATE_DOCS"):
        nbformat.write(fresh, NOTEBOOK)
    assert outputs(fresh) == outputs(nbformat.read(NOTEBOOK, as_version=4))


def test_the_saved_notebook_ran_in_order_and_names_no_path():
    text = NOTEBOOK.read_text("utf-8")
    counts = [int(count) for count in re.findall(r'^   "execution_count": (\d+)', text, re.M)]
    assert counts == list(range(1, text.count('"cell_type": "code"') + 1))
    assert text.count('"image/png"') == 2
    assert not re.search(r'"stderr"|site-packages|[ "](/\w+){2}', text)
