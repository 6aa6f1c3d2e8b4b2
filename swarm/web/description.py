"""The OpenAPI description. Its schemas come from the records that check the requests."""

from typing import Any, get_args

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

import swarm
from swarm.core.settings import Settings
from swarm.studies.design import Heading
from swarm.web.admission import SETTINGS, Subject
from swarm.web.jobs import Kind, State

_SCHEMAS = "#/components/schemas/"


def _content(schema: str) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": {"$ref": _SCHEMAS + schema}}}}


JOB: dict[int | str, dict[str, Any]] = {200: _content("Job")}


def taking(kind: Kind) -> dict[str, Any]:
    body = _content("Run" if kind == "runs" else "Study") | {"required": True}
    return {"requestBody": body, "responses": {"202": _content("Job")}}


def of(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(title="swarm-islands", version=str(swarm.__version__), routes=app.routes)
    for operations in document["paths"].values():
        for operation in operations.values():
            operation["responses"].pop("422", None)
            operation["responses"]["4XX"] = {"description": "Refused", **_content("Error")}
    scheme = {"token": {"type": "http", "scheme": "bearer"}}
    components = {"schemas": _schemas(), "securitySchemes": scheme}
    return document | {"components": components, "security": [{"token": []}]}


def _schemas() -> dict[str, Any]:
    settings = Settings.model_json_schema(ref_template=_SCHEMAS + "{model}")
    text, table = {"type": "string"}, {"type": "object"}
    maybe_text, maybe_table = {"type": ["string", "null"]}, {"type": ["object", "null"]}
    tables = {"type": "array", "items": table}
    run = {"name": text, **Subject.model_json_schema()["properties"]}
    run |= {name: settings["properties"][name] for name in SETTINGS}
    study = {
        "preset": text,
        "quick": {"type": "boolean"},
        **Heading.model_json_schema()["properties"],
    }
    study |= {"run": table, "vary": table, "configuration": tables, "case": tables}
    job: dict[str, Any] = dict.fromkeys(("id", "name", "created", "folder", "command"), text)
    job |= {"state": {"enum": get_args(State)}, "has_result": {"type": "boolean"}}
    job |= {"settings": table, "error": maybe_text, "progress": maybe_table, "result": maybe_table}
    return settings["$defs"] | {
        "Run": table | {"properties": run, "required": ["problem"], "additionalProperties": False},
        "Study": table | {"properties": study, "additionalProperties": False},
        "Job": table | {"properties": job, "required": ["id", "state"]},
        "Error": table | {"properties": {"error": text, "field": maybe_text}},
    }
