"""What the page accepts. docs/page.md lists them."""

BODY_BYTES = 16 << 20
LIST_BYTES = 2 << 20
ROWS = 20_000
PIECES = 50_000  # of sheets or boxes, each of which is drawn
BINS = 20_000  # of an even share
SECONDS = 120
SOLVES = 2  # at once
OTHER_REQUESTS = 4  # lists that are read and reports that are made, at once
