"""The largest inputs that are accepted. docs/limits.md explains them."""

FILE_BYTES = 1 << 30
WORKBOOK_UNPACKED_BYTES = 1 << 29
WORKBOOK_CELLS = 20_000_000
JSON_DEPTH = 32
DIGITS = 15  # of a length, counted down to the finest decimal place in the job
DECIMAL_PLACES = 30
ROWS = 50_000_000
QUANTITY = 10**12
STOCK_KINDS = 10_000
OPEN_BINS = 1_000_000
LIMIT_NAMES = 1000
APART_PAIRS = 20_000_000
TAGS_PER_ITEM = 1000
SIDE_2D = 2 * 10**9  # in steps of the common divisor of all lengths
SIDE_3D = 1_600_000
BOXES_PER_CONTAINER = 200_000
TOTAL = 1 << 62  # of all lengths or areas, in the same steps
EXPANDED_PIECES = 50_000_000  # where every copy needs memory of its own
PIECES_WITH_EXISTING_BINS = 2_000_000
PARTS_PER_SHEET = 1_000_000
RECOMBINED_BINS = 3000
RECOMBINED_PIECES = 100_000
CSV_ROWS = 5_000_000
STREAM_BUFFER = 10_000_000
STREAM_PIECES = 100_000  # in a bin without a cap, so that sizes of 0 cannot hold it open
