"""Users' Python functions as models."""

import inspect
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event
from types import ModuleType
from typing import Any

import numpy as np

from swarm.base.arrays import Matrix, Values, Vector
from swarm.base.errors import Failures, ObjectiveError
from swarm.base.modules import users_file
from swarm.evaluation.failures import GUESSED, MistakeError, ShapeError, count, padded

Function = Callable[..., Any]


@dataclass(frozen=True)
class Functions:
    """An objective with its constraints. Each is handed its own copy of the points."""

    objective: Function
    constraints: tuple[tuple[Function, tuple[Any, ...]], ...]
    """Each with the extra arguments that it takes."""
    args: tuple[Any, ...]
    vectorized: bool
    objectives: int | None
    """None until a first call has shown it."""
    skip: bool = False
    guessed: bool = False
    """No first call showed the number of objectives."""

    def notes(self) -> list[str]:
        """What the user may not expect of how the functions are called."""
        return [
            f"The constraint {getattr(each, '__name__', type(each).__name__)} can do without "
            "args, so it did not get them; to pass them, give its parameters no defaults."
            for each, args in self.constraints
            if self.args and not args and could_take_args(each)
        ]

    def homes(self) -> list[ModuleType]:
        """The user's own modules in which the functions are defined."""
        functions = [self.objective, *(function for function, _ in self.constraints)]
        names = [getattr(getattr(each, "func", each), "__module__", "") for each in functions]
        modules = [sys.modules[name] for name in dict.fromkeys(names) if name in sys.modules]
        return [module for module in modules if users_file(module)]

    def values(self, x: Matrix, halt: Event, failures: Failures, /) -> Values:
        f: list[Any] = []
        g: list[list[float]] = []
        try:
            if not self.vectorized:
                self._point_by_point(x, halt, failures, f, g)
            elif not halt.is_set():
                try:
                    return self._all_at_once(x)
                except (Exception, SystemExit) as error:
                    return self._failed(error, x, failures), None
        except KeyboardInterrupt:
            halt.set()
        values = np.array(f, dtype=np.float64).reshape(len(f), -1 if f else self.objectives or 1)
        return values, padded(g[: len(f)]) if self.constraints else None

    def _point_by_point(
        self, x: Matrix, halt: Event, failures: Failures, f: list[Any], g: list[list[float]]
    ) -> None:
        objective, args, halted = self.objective, self.args, halt.is_set
        plain = float if self.objectives == 1 else ()
        constraints = self.constraints
        for point in x.copy():
            if halted():
                break
            try:
                value = objective(point, *args) if args else objective(point)
                if not isinstance(value, plain):
                    value = self._checked(value, x[len(f)])
                if constraints:
                    row = []
                    for constraint, its_args in constraints:
                        copy = x[len(f)].copy()
                        limit = constraint(copy, *its_args) if its_args else constraint(copy)
                        if isinstance(limit, float):
                            row.append(limit)
                        else:
                            row += _limits(limit, x[len(f)]).ravel().tolist()
                    g.append(row)
            except (Exception, SystemExit) as error:
                value = self._failed(error, x[len(f), None], failures).squeeze()
                g.append([])
            f.append(value)

    def _failed(self, error: BaseException, x: Matrix, failures: Failures) -> Matrix:
        """The values of points that are skipped; raises if they are not to be."""
        if self.skip and not isinstance(error, MistakeError):
            count(failures, _reason(error), len(x))
            return np.full((len(x), self.objectives or 1), np.nan)
        if isinstance(error, ObjectiveError):
            raise error
        where = f" (on a batch of {len(x)} points; the first is shown)" if len(x) > 1 else ""
        raise ObjectiveError(
            _reason(error) + where, x[0].tolist(), _users_traceback(error)
        ) from error

    def _checked(self, value: object, point: Vector) -> Any:
        numbers = _numbers(value, "the objective", point)
        if np.squeeze(numbers).ndim > 1 or numbers.size == 0:
            raise MistakeError(
                f"the objective must return a number or a flat sequence; got shape {numbers.shape}",
                point.tolist(),
            )
        if self.objectives not in (None, numbers.size):
            if numbers.size == 1 and not np.isfinite(numbers).all():
                return np.full(self.objectives or 1, np.nan)
            raise MistakeError(
                f"the objective must return {self.objectives} value(s); got {numbers.size}"
                + GUESSED * self.guessed,
                point.tolist(),
            )
        return numbers.item() if numbers.size == 1 else numbers.ravel()

    def _all_at_once(self, x: Matrix) -> Values:
        values = _numbers(self.objective(x.copy(), *self.args), "the objective", x[0])
        f = _columns(values, x, "objective", self.objectives, GUESSED * self.guessed)
        g = [
            _columns(_limits(constraint(x.copy(), *args), x[0]), x, "constraint", None)
            for constraint, args in self.constraints
        ]
        return f, np.hstack(g) if g else None


def needs_args(constraint: Function) -> bool:
    """Whether a constraint takes the objective's extra arguments, as it cannot do without."""
    try:
        inspect.signature(constraint).bind(None)
    except TypeError:
        return True
    except ValueError:  # Some built-in functions have no signature.
        pass
    return False


def could_take_args(constraint: Function) -> bool:
    """Whether it has room for a second argument."""
    try:
        inspect.signature(constraint).bind(None, None)
    except (TypeError, ValueError):
        return False
    return True


def _users_traceback(error: BaseException) -> str:
    """The traceback without our frames above the user's."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename == __file__:
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))


def _reason(error: BaseException) -> str:
    if isinstance(error, ObjectiveError):
        return error.reason
    return f"the function raised {type(error).__name__}: {error}"


def real_numbers(value: object) -> Matrix | None:
    try:
        numbers = np.asarray(_unmasked(value))
        if numbers.dtype.kind in "fiub":
            return np.array(numbers, dtype=np.float64, order="C")
        if numbers.dtype.kind == "O":  # Such as fractions; None fails here.
            return np.array([float(each) for each in numbers.flat]).reshape(numbers.shape)
    except (TypeError, ValueError, OverflowError):
        pass
    return None


def _numbers(value: object, what: str, point: Vector) -> Matrix:
    if (numbers := real_numbers(value)) is not None:
        return numbers
    shown = " ".join(repr(value).split())[:60]
    raise ShapeError(f"{what} must return real numbers; got {shown}", point.tolist())


def _unmasked(value: Any) -> Any:
    """A masked value is no value. NumPy would give whatever lies under the mask."""
    if isinstance(value, list | tuple):
        return list(map(_unmasked, value))
    if hasattr(value, "_mask") and isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, value.data)
    return value


def _limits(value: object, point: Vector) -> Matrix:
    numbers = _numbers(value, "a constraint", point)
    if np.asarray(value).dtype.kind == "b":
        raise MistakeError(
            "a constraint must return a number that is at most 0 where it holds; got True or False",
            point.tolist(),
        )
    return numbers


def _columns(values: Matrix, x: Matrix, what: str, width: int | None, hint: str = "") -> Matrix:
    table = values[:, None] if values.ndim == 1 else values
    if table.ndim != 2 or len(table) != len(x) or width not in (None, table.shape[1]):
        raise MistakeError(
            f"a vectorized {what} must return one row for each point, shape "
            f"({len(x)}, {width or 'k'}); got {values.shape}{hint}",
            x[0].tolist(),
        )
    return table
