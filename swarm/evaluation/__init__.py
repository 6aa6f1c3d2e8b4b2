"""Users' code: calling a function or a program, its failures, and sending it to a process."""
