"""How much worse a candidate of a local search may be, and still be accepted."""

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.kernels.jit import inner
from bppkit.kernels.random_streams import uniform


@inner
def annealing_margin(rng: Ints, temperature: float) -> float:
    """Draw the loss that is accepted by Metropolis's rule. Its mean is the temperature."""
    return -temperature * np.log(1 - uniform(rng))


@inner
def threshold_margin(rng: Ints, tolerance: float) -> float:
    """Draw the share of loss that is accepted. It is at most the tolerance, and mostly far less."""
    return tolerance * uniform(rng) ** 4
