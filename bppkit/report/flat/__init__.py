"""The drawings of bars, sheets and rolls."""
