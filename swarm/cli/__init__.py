"""The `swarm` command. Commands import their heavy parts as they run, so that help is instant."""

from swarm.cli.app import main

__all__ = ["main"]
