"""Figures, tables and offline pages, for runs, studies and the workbench alike."""
