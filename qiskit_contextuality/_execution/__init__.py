"""Jobs, samplers, budgets and checkpoints, for any experiment."""
