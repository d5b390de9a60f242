"""Evidence from conservative scales, for sheets and boxes on any kinds of stock."""
