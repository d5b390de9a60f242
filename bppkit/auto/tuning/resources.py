"""The tuning of the searches for the most value and for bars under rules, in `auto.resources`."""

# --- One knapsack (core_knapsack.py)

# The states that one slice goes through.
KNAPSACK_SLICE_WORK = 500_000

# --- Bars under rules (limited_bars.py)

# The `pace` and `mixed` of each greedy plan for bars that hold only so many pieces.
LIMITED_PACES = ((1.0, False), (0.9, True), (0.0, False))
# A plan of so many bins, within one part in so many of its bound, gets only so many slices.
LIMITED_MANY_BINS = 10_000
LIMITED_NEGLIGIBLE_GAP_ONE_IN = 2000
LIMITED_BRIEF_SLICES = 12
# The slices that the LP, and the search among full bins, get for each one of the local search.
LIMITED_LP_SLICES = 4
LIMITED_FULL_BINS_SLICES = 12

# --- Dropping many bins at a time (overflow_search.py)

# A larger plan is worked on in regions of so many pieces.
OVERFLOW_MOST_PIECES = 200_000
# An attempt's first round has so many slices, and one more for every so many pieces.
OVERFLOW_FIRST_SLICES = 4
OVERFLOW_PIECES_PER_SLICE = 2000
# An attempt ends after so many rounds without a cheaper plan.
OVERFLOW_IDLE_ROUNDS = 4

# --- Refilling bins under rules or with values (vector_refill.py)

# A step may move so many of the bin's own pieces, and so many from the pool.
REFILL_MOST_OWN = 9
REFILL_MOST_OFFERED = 10
# A step looks at so many pieces of the pool, and raises the priority of as many.
REFILL_MOST_SEEN = 60
# The nodes for finding the best subset in one step.
REFILL_NODES = 1500
# The work of one slice.
REFILL_SLICE_WORK = 600_000
# The growth of a waiting piece's priority, the fading of all priorities, the noise on values, and
# how often a bin is emptied while each is refilled once. Attempts take the rows in turn.
REFILL_RATES_FOR_COST = (
    (0.01, 0.02, 0.003, 1.0),
    (0.03, 0.002, 0.01, 1.0),
    (0.03, 0.002, 0.01, 0.0),
)
REFILL_RATES_FOR_VALUE = ((0.002, 0.2, 0.02, 0.0),)
# A bin is emptied only while fewer pieces wait than this, and is the lightest of so many.
REFILL_FEW_WAITING = 4
REFILL_RELEASE_DRAWS = 20
# A bin of many pieces is passed over if more of them conflict with the piece that is offered.
REFILL_MOST_OPPONENTS = 2
# The priorities fade after so many steps for each bin.
REFILL_FADING_STEPS = 4

# --- The most value in bars (valued_bars.py)

# The slices for the knapsack: where it is the job itself, and where it is only a bound.
VALUED_BARS_EXACT_SLICES = 400
VALUED_BARS_BOUND_SLICES = 10
# The most layouts of the plan that solves a knapsack for each bar.
VALUED_BARS_MOST_LAYOUTS = 300
# The share of the time for packing the knapsack's selection into the bars.
VALUED_BARS_PACKING_SHARE = 0.3

# --- The most value from sheets (valued_sheets.py)

# The greedy plan's trials for each layout: at most, and at most when multiplied by the kinds.
VALUED_SHEETS_MOST_TRIALS = 20
VALUED_SHEETS_TRIAL_WORK = 2000
# The highest temperature of the local search, as a share of the mean value of a placed piece.
VALUED_SHEETS_TEMPERATURE = 0.1
# The slices of the searches for a job of one part, or before an exact search.
VALUED_SHEETS_BRIEF_SLICES = 40
# The slices for the bound from one knapsack over areas.
VALUED_SHEETS_BOUND_SLICES = 10
# Each run of the guillotine knapsack draws these settings at random, up to: the share by which a
# value is lowered, the grain as a share of the highest value, and the stages.
GUILLOTINE_NOISE = 0.4
GUILLOTINE_GRAIN = 0.006
GUILLOTINE_MOST_STAGES = 7
# So many layouts are compared for a sheet, of those with this share of the best value.
GUILLOTINE_LAYOUTS = 30
GUILLOTINE_NEAR_BEST = 0.9
