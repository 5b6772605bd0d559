"""Follow up safety instrumented functions from a plant's own maintenance records."""
