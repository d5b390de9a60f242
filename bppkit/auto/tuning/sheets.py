"""The tuning of the searches for sheets.

Work is counted in a kernel's own units, each about one pass of an inner loop.
"""

# The order of the searches (`solver`)

STRIP_STOCKS = 3  # the kinds of stock, cheapest by area, on which plans of strips are made
GREEDY_MOST_KINDS = 2000  # past this, the plan of grids is made only if there is no other
EXACT_FIT_SLICES = 60  # for each attempt to fill a set of sheets without waste
LP_STEPS_PER_SLICE = 16  # so many take about as long as a slice of local search
BALANCE_SHARE = 0.25  # of the time, kept for load balance
FINISH_LEAST_SECONDS = 0.02  # the least time that is kept for the offcut or the saw

# Plans of strips (`strips`)

STRIP_WORK = 20_000_000  # shared among the kinds, for filling strips and for stacking them
STRIP_KNAPSACK_ROWS = 40  # the most bundles of copies that the knapsack considers
STRIP_KNAPSACK_CELLS = 4000  # the most steps into which it divides a strip's length
STRIP_KNAPSACK_WORK = 250_000_000  # the cells that it may fill over all strips
STRIP_NODES_BESIDE_KNAPSACK = 300  # of the depth-first search, if the knapsack runs too
STRIP_EXTRA_NODES = 200  # past its limit, for that search to finish the strip in hand
STRIP_LOOKAHEAD_KINDS = 60  # how far down it looks for the next part, once it has a strip

# Sequential value correction (`value_correction`)

CORRECTION_PIECES = 150, 50_000  # the range for which it runs
CORRECTION_LEAST_KINDS = 100  # with fewer, the LP over layouts does better
CORRECTION_MOST_STOCKS = 12  # each sheet is drafted on every kind of stock
CORRECTION_LEAST_SHEETS = 10  # in the best plan
CORRECTION_MOST_PER_SHEET = 40  # the parts to a sheet, past which strips waste as little
CORRECTION_CELLS = 127, 255  # along a side of the estimates: one for each ten kinds, in this range
CORRECTION_SAMPLE = 10_000  # the shapes from which parts are chosen
CORRECTION_SAMPLE_USE = 0.01  # the share of those that is placed before the next are drawn
CORRECTION_SLICE_WORK = 2_000_000  # the work in one slice
CORRECTION_PASSES_PER_DRAFT = 6  # after so many passes, each sheet gets one more draft
CORRECTION_MOST_DRAFTS = 8  # of one sheet on one stock
CORRECTION_FIRST_ONE_IN = 16  # a further draft chooses its first part among one shape in so many
CORRECTION_AREA_POWER = 1.05  # a part's first value is its area to this power
CORRECTION_MOST_ERROR = 0.2  # of a sheet's value, as a logarithm, that one pass corrects
CORRECTION_STEP = 0.7  # the share of the error that is corrected
CORRECTION_MOMENTUM = 0.6  # the share of a correction that is made again in the next pass
CORRECTION_SMOOTHING = 0.6  # the weight of similar parts' errors, beside a part's own
CORRECTION_SIMILAR_KINDS = 20  # about so many count as similar
CORRECTION_GRIDS = 4  # the random grids of sizes over which errors are averaged
CORRECTION_DENSITIES = 0.05, 6  # the range of a part's value for its area, relative to the mean
CORRECTION_PATIENCE = 8  # the passes without a gain after which it ends
CORRECTION_LEADING_PATIENCE = 60  # the same once one of its plans has been the best

# Annealing over a skyline's order (`skyline_search`)

SKYLINE_LEAST_PER_SHEET = 14  # the pieces to a sheet from which it is chosen
SKYLINE_MOST_PIECES = 400  # the most pieces for which it is chosen
SKYLINE_MOST_LOTS = 1000  # past so many pieces, copies of a kind move together
SKYLINE_SLICE_PIECES = 50_000  # the pieces that are placed in one slice
SKYLINE_TEMPERATURE = 0.002  # as a share of a sheet's area
SKYLINE_TURN_ONE_IN = 5  # one move in so many turns a lot, if it may turn

# Assembling blocks (`blocks`, `block_search`)

PARTITION_WORK = 3_000_000  # for the search for disjoint layouts that hold all pieces
ASSEMBLY_MOST_SLACK = 0.06  # the largest share of waste for which it is chosen
ASSEMBLY_MOST_SHEETS = 20  # the most sheets for which it is chosen
ASSEMBLY_MOST_PARTS = 16  # on a sheet, unless nothing may be wasted
ASSEMBLY_LAYOUTS = 4000  # the layouts that are kept for one sheet
ASSEMBLY_FIRST_BEAM = 800  # the blocks kept on a level in the first attempt
ASSEMBLY_WIDEST_BEAM = 5000  # the most to which that grows
ASSEMBLY_WASTE_FACTOR = 1.8  # a layout may waste so many times the mean share of waste
ASSEMBLY_PART_PENALTY = 0.004  # the most that a part counts against a layout, in sheets
ASSEMBLY_NOISE = 0.003  # added to a layout's area when one is chosen, in sheets
ASSEMBLY_LOOSE_SHEETS = 2  # the last sheets, which are repaired alone first
ASSEMBLY_REPAIR_SLICES = 4  # of ruin and recreate in each repair

# The LP over layouts (`column_generation`, `layout_pool`, `layout_cover`)

LP_FRUITLESS_ROUNDS = 3  # of pricing by grids without a new layout, before it ends
LP_CERTIFIED_DIVES = 3  # the first dives, whose duals are turned into a bound
LP_ROOT_STALL = 0.03  # the sheets that some rounds of pricing must save at the root
LP_STALL = 0.1  # the same further down a dive
LP_COVERS_PER_DIVE = 5  # the searches for a cover between two dives
POOL_MOST_LAYOUTS = 1500  # the layouts that the pool keeps
POOL_MOST_REDUCED_COST = 0.1  # of a layout in the pool, as a share of the dearest sheet
POOL_SAMPLES = 30  # the pricings in one round of gathering
POOL_NOISE = 0.01, 0.06  # the range of the relative noise on the duals
POOL_LIMIT_CHANCE = 0.4  # that a kind's demand is lowered for one pricing
COVER_SLICES = 60  # the slices of one search for a cover
COVER_SLICE_WORK = 300_000  # the work in one slice
COVER_WEIGHT_GROWTH = 0.03  # a short kind gains this share of its dual in each step
COVER_WEIGHT_DECAY = 0.01  # the share of a weight's excess that it loses in each step
COVER_RANDOM_CHANCE = 0.3  # that a step removes a random layout

# A larger offcut (`offcut`)

OFFCUT_PIECES = 300  # about so many pieces are repacked
OFFCUT_ATTEMPTS = 12  # the offcuts that are tried, along the two axes in turn
OFFCUT_WORK_PER_PIECE = 10_000  # in one attempt
OFFCUT_MOST_WORK = 600_000  # in one attempt

# Load balance (`load_balance`)

BALANCE_SLICE_WORK = 2_000_000  # the most work in one slice
BALANCE_WORK_PER_PIECE = 40_000  # in one slice, if that is less
BALANCE_PATIENCE = 25  # the slices without progress after which the search ends
BALANCE_PROGRESS = 0.99  # progress is an imbalance of at most this share of the last
BALANCE_SLIDES_PER_PART = 6  # the slides of single parts after a move
BALANCE_MOST_SLIDES = 60  # the most of those on one sheet
BALANCE_MIRROR_CHANCE = 0.1  # that a move mirrors a layout

# Ruin and recreate (`ruin_and_recreate`)

REPACK_SLICE_WORK = 2_000_000  # the work in one slice
REPACK_OFFERED = 60  # the pieces of the pool that one move sees
REPACK_OFFERED_WITH_SETS = 20  # the most, where each brings the rest of its set along
REPACK_ONE_SHEET_CHANCE = 0.25  # that a move draws one sheet
REPACK_UP_TO_TWO_CHANCE = 0.7  # that it draws one or two, and not three
REPACK_VALUE_GROWTH = 0.002  # the share that a value in the pool gains in each update
REPACK_VALUE_DECAY = 0.0016  # the share of its excess that a placed piece's value loses
REPACK_TOLERANCE = 0.01  # the largest share by which a move may make the pool worse
REPACK_MIXED_TOLERANCE = 0.03  # the same with several kinds of stock
REPACK_CROWDED_PIECES = 16  # past so many to a sheet, the sheets are divided into cells
REPACK_CELL_PIECES = 8, 20  # the range from which the most pieces of a cell are drawn
RESTOCK_CHANCE = 0.4  # that a move draws other stock for its sheets
RESTOCK_DRAWS = 12  # the tries to find stock that is affordable and large enough
RESTOCK_SAVING_WEIGHT = 0.7  # money saved counts for this share of the area that it would buy
RUIN_WHOLE_CHANCE = 0.7  # that a move empties its sheets altogether
RUIN_WHOLE_BOXES = 100  # a sheet with so many parts is only emptied in part
RUIN_SCATTER = 0.3  # the largest chance that a part outside the window is taken out too
RUIN_SETS_CHANCE = 0.6  # that a part which is taken out takes the rest of its set along
RECREATE_BOOK_SETS_CHANCE = 0.5  # that a sheet chooses its sets by area before it is filled
RECREATE_SET_REFILLS = 2  # of the room that incomplete sets leave, where sets must stay whole
RECREATE_NOISE = 0.3  # the largest relative noise in the ranking of the pieces
# The chance that an empty sheet of a free layout is filled as a slicing tree, which lets parts move
# aside.
RECREATE_GUILLOTINE_CHANCE = 0.15
RECREATE_BY_SPACES_CHANCE = 0.45  # that spaces choose pieces, and not pieces spaces
RECREATE_MATCH_BONUS = 4  # the range of the bonus for a side that matches its space
RECREATE_MATCH_TOLERANCE = 0.04  # the largest share by which matching sides may differ

# The polish for the saw (`for_the_saw`)

POLISH_SINGLE_PIECES = 300  # up to so many, the copies of a layout may come to differ
POLISH_MOST_PIECES = 3000  # in the layouts that are annealed
POLISH_WORK = 150_000  # of the annealing, times the number of pieces to the power 1.5
POLISH_MOST_WORK = 200_000_000  # the limit on that
POLISH_SLICE_WORK = 1_000_000  # the work in one slice
POLISH_WORK_PER_SECOND = 150_000_000  # the speed assumed when time is kept for the polish
POLISH_FIRST_TEMPERATURE = 3.0  # in cuts
POLISH_LAST_TEMPERATURE = 0.2  # in cuts
FEWER_STAGES_SLICES = 150  # for packing layouts anew with fewer stages
FEWER_STAGES_SHARE = 0.75  # of the time left, for that
REPEAT_ATTEMPTS = 60  # to reduce the number of different layouts
REPEAT_PREFERRED_FACTOR = 5  # times as many attempts, if the user prefers few layouts
REPEAT_SHARE = 0.5  # of the time left, for those attempts
REPEAT_MOST_KINDS = 300  # with more kinds of part there are no attempts
REPEAT_MOST_CHOSEN = 12  # the layouts that one attempt replaces
REPEAT_COUNTS_TRIED = 8  # the repeat counts that are tried for a new layout
REPEAT_GRID_TRIALS = 60  # the random fillings for each of those
REPEAT_MOST_LOOSE = 400  # the pieces that may be left for ruin and recreate
REPEAT_REPAIR_WORK = 1_000_000  # in each of its two slices
POLISH_EASY_CHANCE = 0.7  # that a move of the annealing is limited to the easy stages
POLISH_ONE_SHEET_CHANCE = 0.3  # that it draws one sheet
POLISH_UP_TO_TWO_CHANCE = 0.85  # that it draws one or two, and not three
POLISH_SLACK_SHARE = 0.5  # of an offcut's reward, for free area that is not yet in one piece
