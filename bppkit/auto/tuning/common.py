"""The tuning of the searches that bars, sheets and boxes share."""

# The pool search
POOL_HOPELESS_SLICES = 60  # without a gain, after which it ends if the stock cannot suffice
POOL_NO_TARGET_SLICES = 1200  # without a gain, after which it ends if it finds no cheaper stock
POOL_UNUSED_PER_STOCK = 3  # the most empty bins of one kind that an attempt is given
POOL_MOST_UNUSED = 100  # and of all kinds together

# Sets that must be together
SET_MARGIN_FACTOR = 1.5  # the most room in which no set is booked, in mean shares of waste
SET_MARGINS = 0.02, 0.35  # the range of that room, as a share of a bin
SET_GREEDY_SHARE = 0.7  # of the time, within which the greedy plan should end
SET_BRIEF_SLICES = 4  # of the whole search for one set on one stock, in a first pass
SET_THOROUGH_SLICES = 400  # the same before the set is given up
SET_UNTIMED_SLICES = 100  # the same under a work limit
SET_EXACT_BOXES = 9  # up to which a set is searched exactly
SET_EXACT_NODES_PER_SLICE = 10_000  # of that search
SET_TIME_SHARE = 0.5  # of the time left, that the thorough pass for one set may take
SET_LEAST_SECONDS = 0.3  # that it gets even past the time limit, since a refusal would follow
SET_VALUE_SHARE = 0.25  # of the time or the steps, for all sets that may also be left out

# The choice of a cheaper set of stock
TARGET_PROPOSALS = 600  # random sets, from which one is chosen
TARGET_MOST_DROPPED = 5  # bins that a proposal takes away
TARGET_MOST_ADDED = 8  # bins that it adds
TARGET_MOST_KINDS = 24  # of stock, to draw from at a time
TARGET_SAVING_SHARE = 0.25  # of the plan's waste, that a target should save at first and at most
TARGET_SAVING_GROWTH = 1.5  # the factor on that share after a success
TARGET_CHANGE_PENALTY = 0.3  # the share of its merit that a set loses by dropping every bin
TARGET_FAILURE_FACTOR = 0.8  # the share of its merit that a set keeps after each failure

# Dives on the LP over layouts
DIVE_MOST_DIVES = 200
DIVE_MOST_LAYOUTS = 60_000  # in the LP, beyond which no further dive begins
DIVE_FIRST_LAYOUTS = 400  # of the best plan, with which the LP starts
DIVE_LEAST_NOISE_FACTOR = 0.6  # later dives rank layouts by their level times a factor up to 1

# The exact search of a few pieces
EXACT_BOUND_SLICES = 40  # for the bounds, which come first
EXACT_SEARCH_SLICES = 150  # for the exact search, and again for the heuristics if it fails
EXACT_UNLIMITED_PIECES = 7  # up to which the exact search has no limit on its slices
EXACT_GUILLOTINE_SLICE_WORK = 2_000_000
EXACT_FREE_SLICE_NODES = 100_000
EXACT_FREE_MOST_SLICES = 1000  # for one set of parts on one sheet

# Trials on fewer kinds of stock
FEWER_STOCKS_MOST_KINDS = 4  # up to which each kind is also left out in turn
FEWER_STOCKS_MOST_TRIALS = 8
FEWER_STOCKS_SLICES = 60  # for one trial, where the main search ended by itself

# Relax and repair. Under a time limit it is left out where the rules clearly shape the plan.
RELAX_MOST_BOUND_RATIO = 1.2  # of the bound with the rules to the bound without them
RELAX_MOST_BROKEN_SHARE = 0.25  # of the bins of the first relaxed plan, that may break a rule
RELAX_MOST_IN_SETS = 0.2  # the share of the pieces that may be in sets, unless one bin may suffice
RELAX_TOLERATED_BROKEN_BINS = 2  # so many may break one in a plan of any size

# The costlier bounds
BOUND_STEPS_PER_SLICE = 4
