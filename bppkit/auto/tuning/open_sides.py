"""The tuning of the searches for stock with open sides: rolls, enclosures and even shares."""

# The even share (`even_share`)

SHARE_SLICES = 600  # the work limit of a share for which no limit is given
EVEN_WITHIN_ONE_IN = 1_000_000  # loads within one part in so many count as even
FIRST_TRIAL_SHARE = 0.6  # of the time left, for the first trial capacity
LATER_TRIAL_SHARE = 0.35  # of the time left, for each later one
FIRST_RESPLIT_SHARE = 0.2  # of the time left, for evening out the first plan
TRIAL_RESPLIT_SHARE = 0.1  # of the time left, for evening out the plan of a trial

# Splitting the pieces of a few bins anew (`resplitting`)

RESPLIT_SLICE_WORK = 1_000_000  # the work in one slice
RESPLIT_PATIENCE = 300  # the splits without a gain after which the search ends
RESPLIT_PATIENCE_PER_BIN = 20  # added to that for each bin

# The frames that are tried (`frames`, `least_frame`)

NARROW_FRAME_CHANCE = 0.15  # that a width is drawn from the narrowest possible upward
FRAME_LEAST_WIDTH = 0.6  # otherwise the least width, in sides of a square of the parts' area
FRAME_MOST_WIDTH = 1.15  # the largest width, in the same unit
EXACT_ROLL_PIECES = 10  # up to so many pieces, every frame of a roll is tried exactly
EXACT_ENCLOSURE_PIECES = 7  # the same for an enclosure
FRAME_GREEDY_KINDS = 300  # up to so many kinds, the first plans include greedy grids
FRAME_GREEDY_TRIALS = 20  # the random fillings tried for such a plan
FRAME_GREEDY_SHARE = 0.5  # of the time left, for the first guillotine plans
FRAME_WIDTHS = 12  # the widths at which first plans of an enclosure are made
FRAME_BISECTIONS = 8  # the lengths at which first plans of a roll are made
FRAME_EXACT_FIT_SLICES = 40  # for the attempt to fill a frame without waste

# The skyline search on shrinking frames (`resequencing`)

RESEQUENCE_PATIENCE = 12  # slices without a gain that end the shortest attempt
RESEQUENCE_TEMPERATURE = 0.06  # as a share of the mean area of a part
RESEQUENCE_PROMOTION_CHANCE = 0.2  # that a move brings an unplaced part forward
# The chance that an attempt aims straight at the lower bound. Parts that fill a frame exactly guide
# the skyline best in that frame.
RESEQUENCE_BOUND_CHANCE = 0.2

# Repacking a few stretches (`stretches`)

STRETCH_PIECES = 6, 40  # the range from which the pieces of one attempt are drawn
STRETCH_SLICE_WORK = 500_000  # the work in one slice
