"""Many runs: a grid of settings, a journal, statistics and a report."""
