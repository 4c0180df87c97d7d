"""Run the notebooks and save them with their outputs: `python notebooks/refresh.py [NOTEBOOK ...]`."""

import base64
import io
import os
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image
from traitlets.config import Config

NOTEBOOKS = sorted(Path(__file__).parent.glob("*.ipynb"))


def executed(path: Path) -> nbformat.NotebookNode:
    """The notebook with fresh outputs. The files that it writes go to a scratch folder."""
    notebook = nbformat.read(path, as_version=4)
    metadata = dict(notebook.metadata)  # a run would add this machine's version of Python
    with tempfile.TemporaryDirectory() as folder:
        # Where it can, the kernel listens on files in that folder, and opens no port.
        config = Config(KernelManager={"transport": "ipc", "ip": f"{folder}/k"} if os.name == "posix" else {})
        options = {"timeout": 900, "record_timing": False, "resources": {"metadata": {"path": folder}}}
        NotebookClient(notebook, config=config, **options).execute()
    notebook.metadata = metadata
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [_lighter(output) for output in cell.outputs if not _is_progress(output)]
    return notebook


def _is_progress(output: nbformat.NotebookNode) -> bool:
    return output.output_type == "stream" and ("\r" in output.text or not output.text.strip())


def _lighter(output: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """A chart has few colours, so with a palette it takes a third of the bytes."""
    if "image/png" in output.get("data", {}):
        image = Image.open(io.BytesIO(base64.b64decode(output.data["image/png"]))).convert("RGB")
        saved = io.BytesIO()
        image.quantize(128, Image.Quantize.MAXCOVERAGE).save(saved, "png", optimize=True)
        output.data["image/png"] = base64.b64encode(saved.getvalue()).decode()
    return output


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or NOTEBOOKS:
        nbformat.write(executed(path), path)
        print(f"{path.name}: {path.stat().st_size // 1000} kB")
