"""The run itself, with no clock, socket, file or Ray."""
