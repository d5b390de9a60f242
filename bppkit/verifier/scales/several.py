"""Evidence with several valuations, which the stock must hold all at once."""

from fractions import Fraction

import msgspec

from bppkit.base.errors import InputError
from bppkit.verifier.job import Job
from bppkit.verifier.knapsack import Work
from bppkit.verifier.scales.mixtures import MOST_WORK, Mixtures
from bppkit.verifier.scales.sets import Sets
from bppkit.verifier.totals import costs_at_least


class Several(msgspec.Struct, tag="several", tag_field="kind"):
    """Valuations of which each rules out some choices of stock."""

    evidence: list[Mixtures | Sets]

    def proves(self, job: Job, claim: Fraction) -> bool:
        """Return whether all stock that holds every valuation costs at least the claim."""
        if not self.evidence:
            raise InputError("it lists no evidence")
        work = Work(MOST_WORK)
        return costs_at_least(job, [own.evaluate(job, work) for own in self.evidence], claim)
