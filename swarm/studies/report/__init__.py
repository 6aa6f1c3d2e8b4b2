"""Offline HTML reports of a study or a run."""
