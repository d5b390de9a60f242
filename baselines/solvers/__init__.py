"""Running a solver on a finished model. Only the worker process imports these modules."""
