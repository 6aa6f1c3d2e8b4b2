"""What is kept of a run, and what is said about it."""
