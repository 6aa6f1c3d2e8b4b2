"""A whole problem as a parcel, and back."""

from dataclasses import replace

from swarm.evaluation.command import Command, relocated
from swarm.evaluation.imports import with_neighbours
from swarm.evaluation.shipping.shipment import Shipment
from swarm.evaluation.timeouts import Isolated
from swarm.problems.problem import Problem


def ship(problem: Problem) -> Shipment:
    """The problem as it is now, with copies of the small files that a command needs."""
    model, files = problem.model, []
    if isinstance(model, Command):
        files = with_neighbours(model.files)
        if model.compiled:  # It needs its own libraries.
            files = [file for file in files if str(file) != model.words[0]]
    shipment = Shipment(problem, problem.name, model, files)
    if isinstance(model, Isolated) and model.sandbox.shipment:
        inner = model.sandbox.shipment
        shipment.variables, shipment.left_behind = inner.variables, inner.left_behind
    return shipment


def arrived(problem: Problem, moved: dict[str, str]) -> Problem:
    """The problem of an opened parcel, with a command's files where they are found here."""
    if isinstance(model := problem.model, Command):
        return replace(problem, model=replace(model, words=relocated(model.words, moved)))
    return problem
