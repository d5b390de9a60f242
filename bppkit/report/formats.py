"""Choosing a report's format by the name of its file."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from bppkit.base.errors import InputError
from bppkit.base.files import PathLike, check_writable, write_atomically
from bppkit.model.solution import Solution

# For each kind of report, its writers by the suffix of the name.
_WRITERS = {
    "plan": {
        ".html": "page:html",
        ".htm": "page:html",
        ".pdf": "pdf:pdf",
        ".svg": "pictures:svg",
        ".png": "pictures:png",
        ".csv": "spreadsheet:parts_csv",
        ".xlsx": "exports.workbook:xlsx",
        ".dxf": "exports.dxf:dxf",
        ".json": "exports.atlas:atlas_json",
    },
    "labels": {".pdf": "exports.labels:labels_pdf"},
    "stock": {".csv": "exports.stock_file:stock_csv"},
}
_LIBRARIES = {".xlsx": "xlsxwriter", ".dxf": "ezdxf"}
_NOUNS = {"plan": "a report's", "labels": "the labels'", "stock": "a stock file's"}


def _writer(path: PathLike, kind: str) -> str:
    """Return the writer for a file's suffix as `module:function`, or refuse the file."""
    if not isinstance(kind, str) or kind not in _WRITERS:
        raise InputError(f"kind {kind!r} is unknown; choose from {', '.join(_WRITERS)}")
    if (suffix := Path(path).suffix.lower()) not in _WRITERS[kind]:
        *others, last = (known for known in _WRITERS[kind] if known != ".htm")
        endings = " or ".join(filter(None, [", ".join(others), last]))
        raise InputError(f"{path}: {_NOUNS[kind]} name must end in {endings}")
    if suffix in _LIBRARIES and not find_spec(_LIBRARIES[suffix]):
        raise InputError(f"{path}: this needs {_LIBRARIES[suffix]}; pip install 'bppkit[export]'")
    return _WRITERS[kind][suffix]


def check_report_path(path: PathLike, kind: str = "plan") -> None:
    """Refuse a path at which this kind of report cannot be written."""
    _writer(path, kind)
    check_writable(path)


def render(solution: Solution, name: PathLike, kind: str = "plan") -> bytes:
    """Return a report in the format that the suffix of `name` stands for."""
    module, function = _writer(name, kind).split(":")
    writer = getattr(import_module(f"bppkit.report.{module}"), function)
    # An atlas names its images after its own file.
    return writer(solution, Path(name).stem) if module == "exports.atlas" else writer(solution)


def write_report(solution: Solution, path: PathLike, kind: str = "plan") -> None:
    """Write a report atomically, in the format that the path's suffix stands for."""
    check_report_path(path, kind)
    write_atomically(path, render(solution, path, kind))
