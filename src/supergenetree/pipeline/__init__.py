"""A forest from inputs to results, for the command, the API and the workflow alike."""
