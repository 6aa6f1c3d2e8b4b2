"""Settings that are checked at the door, with one-line errors."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from swarm.base.errors import InputError, unknown


class Checked(BaseModel):
    """A frozen record whose fields carry their limits and descriptions."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any], kind: str = "setting") -> Self:
        """Build the record from users' values; text such as "2.5" is converted."""
        for name in values:
            if name not in cls.model_fields:
                raise unknown(kind, name, cls.model_fields)
        try:
            return cls.model_validate(dict(values))
        except ValidationError as error:
            raise InputError(_first_complaint(error, kind)) from None


def _first_complaint(error: ValidationError, kind: str) -> str:
    first = error.errors()[0]
    if first["type"] == "value_error":
        return str(first["ctx"]["error"])
    if first["type"] == "missing":
        return f"{kind} {first['loc'][-1]} is missing"
    # A field with alternatives fails once for each of them.
    wanted = dict.fromkeys(
        each["msg"].removeprefix("Input should be ").removeprefix("Input ")
        for each in error.errors()
        if each["loc"][:1] == first["loc"][:1]
    )
    got = " ".join(repr(first["input"]).split())[:80]
    return f"{kind} {first['loc'][0]} must be {' or '.join(wanted)}; got {got}"
