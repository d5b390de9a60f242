"""The searches of `auto` for rectangular parts on sheets."""
