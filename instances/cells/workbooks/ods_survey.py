"""What calamine does not tell of the sheets of an ods file."""

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.instances.cells.workbooks.number_formats import unit_of_text
from bppkit.instances.cells.workbooks.survey import Attributes, Survey, xml_parser


class OdsSurveyor:
    """A parser of an ods file's content.xml, which leaves the surveys in `sheets`.

    One element may stand for many equal rows or cells, so the current position is a pair of ranges.
    """

    def __init__(self, data: bytes) -> None:
        self.sheets: dict[str, Survey] = {}
        self.survey = Survey()
        self.rows = self.columns = range(0)
        self.hidden = False
        self.shown = ""  # the text of the current cell so far
        self.parser = xml_parser(self._start)
        self.parser.Parse(data, True)

    def _start(self, tag: str, attributes: Attributes) -> None:
        """Move the current position to the sheet, row or cell that begins here."""
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self.parser.CharacterDataHandler = None
            repeat = int(attributes.get("table:number-columns-repeated", 1))
            self.columns = range(self.columns.stop, self.columns.stop + repeat)
            if any(key.startswith(("office:", "table:formula")) for key in attributes):
                self._cell(attributes)
        elif tag == "table:table-row":
            repeat = int(attributes.get("table:number-rows-repeated", 1))
            self.rows = range(self.rows.stop, self.rows.stop + repeat)
            self.columns = range(0)
            self.hidden = attributes.get("table:visibility") in ("collapse", "filter")
        elif tag == "table:table":
            self.survey = self.sheets[attributes.get("table:name", "")] = Survey()
            self.rows = range(0)

    def _cell(self, attributes: Attributes) -> None:
        """Record a filled cell: its extent, its merged range, and its error or formula."""
        survey, rows, columns = self.survey, self.rows, self.columns
        if rows.stop > survey.rows or columns.stop > survey.columns:
            survey.extend_to(rows.stop - 1, columns.stop - 1)
            # calamine loads all sheets of an ods file at once.
            if sum(s.rows * s.columns for s in self.sheets.values()) > limits.WORKBOOK_CELLS:
                raise InputError(f"its sheets span more than {limits.WORKBOOK_CELLS:,} cells")
        if self.hidden:
            survey.hidden.update(range(rows.start + 1, rows.stop + 1))
            self.hidden = False
        down, across = (
            attributes.get(f"table:number-{way}-spanned") for way in ("rows", "columns")
        )
        if down or across:
            last = (rows.start + int(down or 1) - 1, columns.start + int(across or 1) - 1)
            survey.merged.append((rows.start, columns.start, *last))
        if attributes.get("calcext:value-type") == "error":
            self.parser.CharacterDataHandler = self._error_text
        elif "table:formula" in attributes and "office:value-type" not in attributes:
            # A formula whose result is empty text has no type either, but it has a paragraph.
            survey.formulas.append((rows.start, columns.start))
            self.parser.StartElementHandler = self._after_formula
        elif attributes.get("office:value-type") == "float":
            self.shown = ""
            self.parser.CharacterDataHandler = self._number_text

    def _number_text(self, text: str) -> None:
        """Record the unit that follows the number in the text of the current cells."""
        self.shown = (self.shown + text).lstrip()[:100]
        if unit := unit_of_text(self.shown.lstrip("0123456789.,/ \xa0\u202f")):
            self.survey.units |= {(r, c): unit for r in self.rows for c in self.columns}

    def _after_formula(self, tag: str, attributes: Attributes) -> None:
        """Handle the element after an untyped formula. A paragraph shows that it has a result."""
        self.parser.StartElementHandler = self._start
        if tag == "text:p":
            self.survey.formulas.pop()
        self._start(tag, attributes)

    def _error_text(self, text: str) -> None:
        """Record the text of an error for all the cells at the current position."""
        if text.strip():
            self.survey.errors |= {(r, c): text for r in self.rows for c in self.columns}
            self.parser.CharacterDataHandler = None
