"""The tuning of the searches for plain bars, in `auto.bars`."""

# --- The greedy start (greedy_start.py)

# The nodes for finding fullest subsets: over the whole plan, and for one bin.
GREEDY_NODES = 10_000_000
GREEDY_NODES_PER_BIN = 2000

# --- The order of the searches (improvement.py)

# A plan of so many bins that is within one part in so many of its bound gets only a brief search.
NEGLIGIBLE_GAP_ONE_IN = 100_000
# The slices of a brief search.
BRIEF_SLICES = 12
# The slices of the search for full bins for each one of the local search on the same thread.
FULL_BINS_SLICES_PER_TURN = 4

# --- Refilling bins from a pool (subset_refill.py)

# The work of one slice, which is about the number of subset sums that it lists.
REFILL_SLICE_WORK = 400_000
# A step may move so many of the bin's own pieces.
REFILL_MOST_OWN = 12
# By how much the first priority of a piece as long as the longest bar exceeds 1.
REFILL_LENGTH_BONUS = 0.05
# The most by which a piece's value is raised at random, as a share of it.
REFILL_NOISE = 0.002
# How fast a waiting piece gains priority.
REFILL_PRIORITY_GROWTH = 0.1
# Outside the strict form that gain is in proportion to this plus the piece's share of a bin.
REFILL_BASE_SHARE = 0.3
# After so many steps for each bin, all priorities move back toward 1 by this share.
REFILL_FADING_STEPS = 4
REFILL_PRIORITY_FADING = 0.003
# After so many steps for each bin, the strict form empties a bin if fewer pieces than this wait.
REFILL_STALE_STEPS = 10
REFILL_SMALL_POOL = 24

# --- Forced bins (forced_bins.py)

# The search is skipped if the bar's length times the pieces exceeds this.
FORCED_MOST_CELLS = 2_000_000_000
# The estimated cells of subset sums in one slice.
FORCED_SLICE_CELLS = 2_000_000_000
# The share of the time for searching what the forced bins leave.
FORCED_REST_SHARE = 0.7

# --- Choosing among full bins (full_bins.py)

# The search is skipped for more pieces than this.
FULL_BINS_MOST_PIECES = 1500
# Bins of up to so many pieces are always listed.
FULL_BINS_SHORT_LENGTH = 4
# Bins of more pieces are listed only for a piece that leads fewer bins than this.
FULL_BINS_FEW = 4
# The most bins that are listed for one leading piece, and the nodes for finding them.
FULL_BINS_PER_LEAD = 150
FULL_BINS_NODES_PER_LEAD = 300_000
# The annealing steps of one slice, and the listed bins that each step compares.
FULL_BINS_STEPS = 2000
FULL_BINS_SAMPLE = 48
# The nodes for each bin that is filled from the pieces that the annealing leaves.
FULL_BINS_LAST_NODES = 30_000
# A bin is worth 1, less this for each of its pieces.
FULL_BINS_PIECE_COST = 0.15
# The scale of the noise on a move's gain.
FULL_BINS_TEMPERATURE = 0.1
# What a piece gains in priority when it is drawn, for a length of one bin.
FULL_BINS_PRIORITY_GROWTH = 0.02
# The share of each priority that is kept after a slice.
FULL_BINS_PRIORITY_KEPT = 0.9

# --- Rounding the LP (lp_rounding.py)

# The share of the LP's bins that a stage cuts.
ROUNDING_SHARE = 0.3
# On classes of lengths, the LP's levels are scaled by this before their whole parts are cut.
ROUNDING_COARSE_SHARE = 0.7
# A stage's LP is left unfinished once a few rounds gain no more than so many bins.
ROUNDING_STALL_BINS = 0.03
# With fewer pieces left than this, each stage also tries a greedy completion.
ROUNDING_GREEDY_TAIL_PIECES = 3000

# --- Diving on the LP (lp_dive.py)

# The most children of a node.
DIVE_CHOICES = 4
# A node's LP is left unfinished once its value is so many bins below what the bound leaves for it.
DIVE_SPARE_BINS = 0.3

# --- Branch and bound (branch_and_bound.py)

# The exact search is skipped for a plan of more bins than this.
BRANCH_MOST_BINS = 2000
# The rising limits on the patterns and the nodes for listing one item's completions.
BRANCH_EFFORTS = ((3, 2_000), (40, 20_000), (800, 800_000))
# The nodes that are shared among the items which are tried at one such effort.
BRANCH_NODES_PER_EFFORT = 400_000
# The slices for a tree that only replaces a bound from forced bins.
TREE_SLICES = 400
# A tree is kept for `verify` up to so many nodes, and so many cells of their knapsacks.
TREE_MOST_NODES = 4000
TREE_MOST_CELLS = 2_000_000_000
# The nodes of the shortest probe.
PROBE_NODES = 200
# A probe jumps to a random open node once in so many nodes.
PROBE_JUMP_NODES = 50
# How far a probe may move an item in the order of branching, as a share of all items.
PROBE_ORDER_NOISE = 0.4

# --- A longer offcut (offcut.py)

# The search is skipped for a plan of more layouts than this.
OFFCUT_MOST_LAYOUTS = 20_000
# The pieces of the region that is repacked.
OFFCUT_REGION_PIECES = 2000
# The nodes of the greedy plan that is tried first: in all, and for one bin.
OFFCUT_GREEDY_NODES = 50_000
OFFCUT_GREEDY_NODES_PER_BIN = 500
# The work of the local search: for each bar of the region, and at most.
OFFCUT_WORK_PER_BAR = 20_000
OFFCUT_MOST_WORK = 300_000
# A brief search does so many times less work, which costs the offcut about 2%.
OFFCUT_BRIEF_DIVISOR = 15
# A list is short, and may get the brief search, up to so many lengths times kinds of stock.
OFFCUT_SHORT_LIST = 64

# --- Fewer patterns (fewer_patterns.py, recombining.py)

# The search is skipped for more lengths or more different patterns than these.
PATTERNS_MOST_KINDS = 300
PATTERNS_MOST_LAYOUTS = 1000
# The work is this times the square of the number of patterns, up to a limit.
PATTERNS_WORK = 60_000
PATTERNS_MOST_WORK = 50_000_000
# So many times that work is done for a user who prefers few layouts.
PATTERNS_PREFERRED_FACTOR = 3
# The work of one slice, and about that of one second.
PATTERNS_SLICE_WORK = 1_000_000
PATTERNS_WORK_PER_SECOND = 80_000_000
# The tries to recombine one choice of patterns.
PATTERNS_ATTEMPTS = 10
# The temperature, on the sum of the square roots of the repeats. That falls as they grow uneven.
PATTERNS_TEMPERATURE = 0.3
# The last share of the work, in which the offcut may only grow.
PATTERNS_OFFCUT_SHARE = 0.15
# The nodes for finding one pattern, beyond two for each kind.
RECOMBINE_NODES = 60
# The repeats that are drawn for each random pattern.
RECOMBINE_REPEAT_DRAWS = 6
# The chance of first trying the copies that use a kind up, where there are such.
RECOMBINE_USE_UP_CHANCE = 0.8
# How far a kind's copies in the last two patterns may differ from their mean.
RECOMBINE_COPIES_RANGE = 12
