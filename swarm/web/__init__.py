"""The service: a queue of runs and studies behind a JSON API, and one page."""
