"""The tuning of the search for few moves from existing bins."""

# The steps of the search (`solver`)

BRIEF_SLICES = 12  # of the first attempt, before the solver that ignores the existing bins runs
BRIEF_PIECES = 20_000  # the most for which that attempt is made
DESCENT_SHARE = 0.25  # of the time left, for emptying one bin after another
EMPTIED_PER_SLICE = 500
EMPTYING_TRIES = 400  # bins that best fit looks at for a piece of such a bin
GUIDE_SHARE = 0.4  # of the time left, for that solver
GUIDE_SHARE_WITH_MAX_MOVES = 0.25
EXACT_PIECES = 24  # the most for which all plans are enumerated beside the local search
EXACT_SLICE_NODES = 200_000
ROOM_GROWTH = 4  # of the margin above the bound, between the first capacities tried for a share

# Attempts at a target (`attempts`)

LATER_LANES_STRIDE = 0.8  # the part of the way to the goal at which they first aim
SLICE_STEPS = 1000
LEAST_ATTEMPT_STEPS = 4000
ATTEMPT_STEPS_PER_PIECE = 12  # for each piece that is out of its bin
MOST_ATTEMPT_STEPS = 25_000  # of the shortest attempt
PATIENCE_STEPS = 500_000  # without a gain, after which a plan of the least cost is final
PATIENCE_STEPS_PER_PIECE = 6000  # a small job has less
OFFER_PIECES_PER_SLICE = 10_000  # a larger job offers its plan only after so many more slices
CLOSING_LOAD_MOVES = 2.0  # what a full load adds to the moves that it takes to empty a bin
CLOSING_NOISE = 0.6  # on the order in which bins are emptied, in all attempts but the first
FIRST_PENALTY = 2.0  # in moves, for leaving out a piece of the mean size
PENALTY_STEPS_PER_ATTEMPT = 10  # the penalty can change by a factor of e so many times
GATHERING_REWARD = 0.5  # for free room that joins a useful gap, against the penalty on its size
TEMPERATURES = (0.12, 0.2, 0.27)  # in moves; attempts take them in turn
LARGE_PIECES = 1500  # from so many on, they keep to the first, and have no noise
FILL_WORK = 30_000_000  # the bins that are looked at in a fill, for all pieces together

# Placing the last pieces (`completion`)

COMPLETION_SLICES = 12  # of the ordinary solver
COMPLETION_SHARE = 0.3  # of the time left, that it may take
COMPLETION_ROOM = 2.0  # the most free room that is repacked, against what the pieces need
COMPLETION_MOVED_SHARE = 0.7  # of the repacked pieces, that are expected to move

# One step (`ruin`, `insertion`)

LEAST_PENALTY = 0.5
MOST_PENALTY = 20_000.0
MOST_REMOVED = 48  # pieces that one step puts back
POOL_PIECES = 3  # that were left out before, and that a step also tries to place
FORCE_CHANCE = 0.25  # that a step forces a piece which is left out into a bin
SEND_HOME_CHANCE = 0.35
CLOSE_CHANCE = 0.04
SHAKEN_BINS = 3
SHAKE_RESIDENT_CHANCE = 0.3  # that a shaken bin also gives up a piece which is at home
SHUFFLE_CHANCE = 0.3  # that pieces are put back in random order, and not the largest first
BLINK_CHANCE = 0.05  # that best fit passes over a bin
FIT_TRIES = 64  # bins that best fit looks at
EJECTION_BINS = 16  # that an ejection looks at
EJECTION_PIECES = 10  # that it looks at in each
EJECTION_NEIGHBOURS = 32  # the slightly smaller pieces that it also looks at
EJECTION_DEPTH = 20  # the longest chain
IDLE_EJECTIONS = 2  # the most in a chain that leave the pool no lighter
EJECTION_NOISE = 0.5  # in moves
FITTING_DISCOUNT = 0.25  # on the penalty of an ejected piece for which some bin has room
