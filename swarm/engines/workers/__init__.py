"""Evaluation apart from search: the islands stay in the caller's process, and share workers."""
