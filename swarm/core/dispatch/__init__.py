"""Islands that hand their points out, and take the values in as they come."""
