"""The tuning of the searches for boxes.

Work is counted in the units of `Load.counters[WORK]`. A search's BLOCKS is about the most blocks
that it builds, and its JOIN_EFFORT is how many pairs of blocks it tries to join.
"""

# The beam search
BEAM_BLOCKS = 5000
BEAM_JOIN_EFFORT = 30_000_000
BEAM_SLICE_WORK = 3_000_000
BEAM_MOST_WIDTH = 2000
BEAM_WIDENING = 1.7  # the factor from one width to the next, for a single container
BEAM_LEAST_BOXES = 12  # in a container, from which a beam pays
BEAM_MOST_KINDS = 1000  # of box

# The beam search for one container after another
SEQUENCE_BLOCKS = 2500
SEQUENCE_JOIN_EFFORT = 1_500_000
SEQUENCE_JOIN_CHANCE = 0.7  # that a container is loaded with joined blocks too
SEQUENCE_WIDENING = 1.2  # the factor by which the range of widths grows with each plan
SEQUENCE_MOST_WIDTH = 40
SEQUENCE_EXPECTED_FILL = 0.85  # of a container, when its stock is chosen
SEQUENCE_STOCK_NOISE = 1.1  # the largest random factor on a stock's cost for its volume
SEQUENCE_LEAST_CORRECTION = 0.1  # the least weight of the latest plan in the values of the boxes

# The local search that reloads containers
RELOAD_BLOCKS = 3000
RELOAD_JOIN_EFFORT = 1_500_000
RELOAD_SLICE_WORK = 2_000_000
RELOAD_MOST_BOXES = 400  # in a container; fuller ones are left to the beam search
RELOAD_FEW_BOXES = 40  # in a job, up to which half of the attempts start from empty containers
RELOAD_SECOND_ABOVE = 0.3  # a step picks a second container if its random draw is above this
RELOAD_THIRD_ABOVE = 0.8  # and a third if it is above this
RELOAD_PREFIX_CHANCE = 0.4  # that a container keeps some of its first blocks
RELOAD_NOISE = 0.35  # the largest share by which noise lowers a block's rating
RELOAD_TOLERANCE = 0.008  # the largest share by which a step may raise the value left over
RELOAD_VALUE_GROWTH = 0.025  # the share by which a kind's value grows while it is left over
RELOAD_VALUE_DECAY = 0.003  # the share of that gain which it loses while all of it is placed
RELOAD_SET_TRIES = 4  # greedy loads of one container, until its sets are whole
RELOAD_SETS_FIRST_CHANCE = 0.6  # that the sets go in before the other boxes, and not among them

# The pricing of the LP over loads
PRICING_BLOCKS = 3000
PRICING_JOIN_EFFORT = 500_000
PRICING_NOISE = 0.6  # the largest share by which noise lowers a block's rating
PRICING_PATIENCE = 2  # rounds in a row that add no load, after which pricing ends
PRICING_WORK_PER_DIVE = 30_000  # what each dive adds to the work of pricing one stock once
PRICING_MOST_WORK = 500_000
PRICING_LEAST_VALUE = 1e-4  # of a container's cost for its volume, so that spare room is filled
PRICING_STEPS_PER_SLICE = 16  # these take about as long as a slice of the local search

# The cheapest cartons for a few boxes
CARTON_BLOCKS = 300
CARTON_JOIN_EFFORT = 3000
CARTON_WORK = 2_000_000
CARTON_FILLS = (0.45, 0.6, 0.7, 0.8, 0.9, 1.0)  # up to which each pass assumes that a set fits
CARTON_TRIES = 24  # greedy loads, before a set counts as not fitting
CARTON_NOISE = 0.9  # the largest share by which noise lowers a block's rating
CARTON_RETRY_FILL = 0.7  # up to which a set that failed is tried again in a last pass
CARTON_RETRY_TRIES = 400  # greedy loads in that pass
CARTON_SEARCH_SLICES = 30  # of the bounds and the other searches, which follow

# The exact search of one container
EXACT_MOST_LOADS = 200  # that fit, and are checked for support
