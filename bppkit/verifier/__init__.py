"""The independent check of a solution. It shares no code with any method or bound."""

from bppkit.verifier.verdict import Verdict, verify

__all__ = ["Verdict", "verify"]
