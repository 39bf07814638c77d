import doctest
import re

import nbclient
import nbformat
import pytest
from conftest import ROOT


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_are_true(page):
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0 and failed == 0


def outputs_of(notebook):
    # The kernel listens only on 127.0.0.1.
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": "examples"}}, timeout=120).execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_the_notebook_shows_a_concordance_and_a_plot_and_a_long_call_its_progress():
    notebook = nbformat.read("examples/tour.ipynb", as_version=4)
    slow = """
import io, time
from IPython.display import DisplayHandle
shown = []
update = DisplayHandle.update
DisplayHandle.update = lambda self, bundle, **options: (shown.append(bundle), update(self, bundle, **options))
class Slow(io.BytesIO):
    def read(self, size):
        while size and not shown:
            time.sleep(0.01)
        return super().read(size)
xcde.read(Slow(b"<a/>"))
assert "<progress" in shown[0]["text/html"] and shown[-1]["text/html"] == ""
"""
    notebook.cells.append(nbformat.v4.new_code_cell(slow))
    outputs = outputs_of(notebook)
    shown = [output.get("data", {}) for output in outputs]
    assert any("<bdi>stone bridge</bdi>" in data.get("text/html", "") for data in shown)
    assert any("image/png" in data for data in shown)
    assert [output for output in outputs if output["output_type"] == "stream"] == []
