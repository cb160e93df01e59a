from pathlib import Path

import nbclient
import nbformat

NOTEBOOK = Path(__file__).parent.parent / "examples/basin.ipynb"


def test_the_notebook_runs_and_shows_progress_and_the_report():
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    # The example may be too quick for a bar.
    notebook.cells.insert(0, nbformat.v4.new_code_cell("import talweg._progress; talweg._progress.QUIET_S = 0"))
    client = nbclient.NotebookClient(notebook)
    shown = []
    process_message = client.process_message

    def record(message, *rest):
        shown.append(message["content"].get("data", {}).get("text/html", ""))
        return process_message(message, *rest)

    client.process_message = record
    client.execute()

    assert any("<progress" in output for output in shown)
    assert "Maintaining the basin" in notebook.cells[-1].outputs[-1].data["text/html"]
