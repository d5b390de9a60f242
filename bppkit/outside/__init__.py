"""Methods that users write: a function that is handed a `Job`."""
