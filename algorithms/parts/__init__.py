"""Parts that several optimisers share."""
