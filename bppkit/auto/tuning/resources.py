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
# The growth of a waiting piece's priority, the fading of all priorities, and the noise on values.
REFILL_RATES_FOR_COST = (0.03, 0.002, 0.01)
REFILL_RATES_FOR_VALUE = (0.002, 0.2, 0.02)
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
