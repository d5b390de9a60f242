"""The HTML page: one file, with nothing to fetch. Only a container that turns needs a script."""

from html import escape
from importlib.resources import files

from bppkit.model.solution import Solution
from bppkit.report.boxes.steps import loading_steps
from bppkit.report.boxes.turntable import MOST_TURNED, SCRIPT, SCRIPT_HASH, turntable
from bppkit.report.document import Document, Table
from bppkit.report.history import history_scene
from bppkit.report.layouts import Layout
from bppkit.report.pictures import layout_scenes, svg_element
from bppkit.report.prose import HOW_TO_SAW

_MOST_LAYOUTS, _MOST_IN_NOTEBOOK = 2000, 12
_MOST_TURNTABLES = 20
_GRAVITY_LAYERS = {"items": "the items", "load": "the load", "bin": "the sheet"}


def html(solution: Solution) -> bytes:
    """Return the whole report as an HTML file."""
    document = Document(solution, _MOST_LAYOUTS)
    policy = script = ""
    if solution.instance.dimension == 3:
        policy = f"; script-src '{SCRIPT_HASH}'"
        script = f"<script>{SCRIPT}</script>"
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; style-src '
        f"'unsafe-inline'{policy}\">"
        f"<title>{escape(document.title)}</title></head>\n<body>{_body(document, full=True)}"
        f"{script}</body></html>\n"
    ).encode()


def notebook_html(solution: Solution) -> str:
    """Return the headline figures and the first drawings, for a notebook's cell."""
    return _body(Document(solution, _MOST_IN_NOTEBOOK), full=False)


def fragment(solution: Solution, most: int, full: bool) -> str:
    """Return the report of the first `most` layouts, for a page that shows it beside its job."""
    return _body(Document(solution, most), full, embedded=True)


def _body(document: Document, full: bool, embedded: bool = False) -> str:
    """Return the report's HTML with its style sheet.

    `full` adds the tables and steps. `embedded` puts the drawings before most tables, and leaves
    out the centres of gravity and the search history.
    """
    solution = document.solution
    style = files("bppkit.report").joinpath("page.css").read_text("utf-8")
    figures = "".join(
        f"<div><dt>{name}</dt><dd>{escape(value)}</dd></div>"
        for name, value in document.facts().items()
    )
    parts = [
        f"<h1>{escape(document.title)}</h1><dl>{figures}</dl><p>{escape(document.rules())}</p>"
    ]
    tables = document.overview().items() if full else ()
    overview = [f"<section><h2>{title}</h2>{_table(table)}</section>" for title, table in tables]
    parts += overview[:1] if embedded else overview
    full_page = full and not embedded
    if full_page and any(layout.steps for layout in document.layouts):
        parts.append(f"<p>{escape(HOW_TO_SAW)}</p>")
    if full_page and document.noun == "sheet":
        parts.append('<h2 class="screen">Show the centre of gravity of</h2>')
        parts += [
            f'<input type="checkbox" id="{key}"><label for="{key}"> {name}</label>'
            for key, name in _GRAVITY_LAYERS.items()
        ]
    parts += [_layout_section(document, layout, full) for layout in document.layouts]
    parts.append(f"<p>{document.omission()}</p>")
    if embedded and full:
        if solution.cuts:
            parts.append(f"<p>{escape(HOW_TO_SAW)}</p>")
        parts += overview[1:]
    if solution.unplaced:
        parts.append(
            f'<section class="missing"><h2>{document.shortfall}</h2>'
            f"{_table(document.unplaced())}</section>"
        )
    if full_page and not document.given.sizes and (history := history_scene(solution.history)):
        parts.append(
            '<section class="screen"><h2>Search history</h2>'
            f"{svg_element(history, 'Search history')}</section>"
        )
    tag = "article" if embedded else "main"
    return f'<style>{style}</style><{tag} class="plan">' + "\n".join(parts) + f"</{tag}>"


def _layout_section(document: Document, layout: Layout, full: bool) -> str:
    """Return the section of one layout: its drawings, and if `full` its tables and steps."""
    heading = document.heading(layout)
    pictures = "".join(svg_element(scene, heading) for scene in layout_scenes(document, layout))
    steps = ""
    if full and len(layout.stock) == 3:
        if len(layout.placed) <= MOST_TURNED and layout.number <= _MOST_TURNTABLES:
            pictures = turntable(document, layout) + pictures
        steps = "".join(
            f"<section><h3>{title}</h3>{svg_element(scene, title)}{_table(table)}</section>"
            for title, scene, table in loading_steps(document, layout)
        )
    tables = _table(document.parts(layout)) + _table(document.steps(layout)) if full else ""
    return (
        f'<section class="{document.noun}"><h2>{escape(heading)}</h2><p>'
        f"{escape(document.remarks(layout))}</p>"
        f'{pictures}<div class="tables">'
        f"{tables}</div>{steps}</section>"
    )


def _table(table: Table) -> str:
    """Return a table as HTML, or nothing if it has no rows."""
    head = "".join(f"<th>{name}</th>" for name in table.head)
    rows = "".join(
        "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in table.rows
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>" if rows else ""
