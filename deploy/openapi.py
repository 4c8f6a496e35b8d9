#!/usr/bin/python3
"""Writes proto/openapi.json, which describes ultra-query's methods over HTTP, from the protos and their comments."""

import argparse
import json
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from google.protobuf import descriptor_pb2  # type: ignore[import]

ROOT = Path(__file__).resolve().parents[1]
PROTOS = ROOT / "proto"
NOT_SERVED = {"admin.proto", "overlay.proto", "snapshot.proto"}

Json = dict[str, Any]
Field = descriptor_pb2.FieldDescriptorProto

SCALARS: dict[str, Json] = {
    "BOOL": {"type": "boolean"},
    "BYTES": {"type": "string", "format": "byte"},
    "STRING": {"type": "string"},
    "DOUBLE": {"type": "number", "format": "double"},
    "FLOAT": {"type": "number", "format": "float"},
    **dict.fromkeys(["INT32", "SINT32", "SFIXED32"], {"type": "integer", "format": "int32"}),
    **dict.fromkeys(["UINT32", "FIXED32"], {"type": "integer", "format": "int64", "minimum": 0}),
    **dict.fromkeys(["INT64", "SINT64", "SFIXED64", "UINT64", "FIXED64"], {"type": "string", "format": "int64"}),
}
TEXTS: dict[str, Json] = {
    ".google.protobuf.Timestamp": {"type": "string", "format": "date-time"},
    ".google.protobuf.Duration": {"type": "string", "pattern": r"^-?\d+(\.\d{1,9})?s$"},
}
ERROR: Json = {
    "type": "object",
    "description": "Why a call failed.",
    "required": ["code", "message"],
    "properties": {
        "code": {"type": "string", "description": 'The gRPC status in lower case, such as "not_found".'},
        "message": {"type": "string", "description": "What went wrong, for people."},
    },
}
TIMEOUT: Json = {
    "name": "Connect-Timeout-Ms",
    "in": "header",
    "description": "The call fails if its answer takes more milliseconds than this.",
    "schema": {"type": "integer", "minimum": 0},
}


def compile_protos() -> Any:
    names = sorted(str(path.relative_to(PROTOS)) for path in PROTOS.rglob("*.proto") if path.name not in NOT_SERVED)
    with tempfile.NamedTemporaryFile() as out:
        subprocess.run(["protoc", f"-I{PROTOS}", "--include_source_info", f"-o{out.name}", *names], check=True)
        return descriptor_pb2.FileDescriptorSet.FromString(out.read()).file


def commented(file: Any, parent: Any, name: str, path: tuple[int, ...]) -> Iterator[tuple[Any, str, tuple[int, ...]]]:
    """Each item of the parent's list of that name, with its comment and its own path in the file."""
    comments = {tuple(place.path): place.leading_comments for place in file.source_code_info.location}
    for index, item in enumerate(getattr(parent, name)):
        own = (*path, parent.DESCRIPTOR.fields_by_name[name].number, index)
        yield item, re.sub(r"(?m)^ ", "", comments.get(own, "")).strip(), own


def reference(type_name: str) -> Json:
    return TEXTS.get(type_name, {"$ref": f"#/components/schemas/{type_name.removeprefix('.ultra.v1.')}"})


def describe_field(field: Any, comment: str) -> Json:
    one = reference(field.type_name) if field.type_name else SCALARS[Field.Type.Name(field.type).removeprefix("TYPE_")]
    return ({"type": "array", "items": one} if field.label == Field.LABEL_REPEATED else one) | {"description": comment}


def describe_message(file: Any, message: Any, comment: str, path: tuple[int, ...]) -> Json:
    oneofs = [text for _, text, _ in commented(file, message, "oneof_decl", path)]
    members = [field for field in message.field if field.HasField("oneof_index")]
    properties = {}
    for field, text, _ in commented(file, message, "field", path):
        if field.HasField("oneof_index"):
            group = [other.json_name for other in members if other.oneof_index == field.oneof_index]
            text += f"\n\nAt most one of {', '.join(group)} is set. " if len(group) > 1 else " "
            text += oneofs[field.oneof_index]
        properties[field.json_name] = describe_field(field, text.strip())
    return {"type": "object", "description": comment, "properties": properties}


def describe_types(file: Any, parent: Any, scope: str = "", path: tuple[int, ...] = ()) -> Iterator[tuple[str, Json]]:
    for message, comment, own in commented(file, parent, "nested_type" if path else "message_type", path):
        yield scope + message.name, describe_message(file, message, comment, own)
        yield from describe_types(file, message, f"{scope}{message.name}.", own)
    for enum, comment, own in commented(file, parent, "enum_type", path):
        values = commented(file, enum, "value", own)
        meanings = [f"- {value.name}: {' '.join(text.split())}" for value, text, _ in values]
        description = "\n".join([comment, "", *meanings])
        yield scope + enum.name, {"type": "string", "description": description, "enum": [v.name for v in enum.value]}


def content(type_name: str, streams: bool) -> Json:
    return {"application/x-ndjson" if streams else "application/json": {"schema": reference(type_name)}}


def describe_method(service: Any, method: Any, comment: str) -> Json:
    reply = "One of these on each line. After a failure, the last line is an Error." if method.server_streaming else ""
    return {
        "operationId": method.name,
        "tags": [service.name],
        "description": comment,
        "parameters": [{"$ref": "#/components/parameters/Timeout"}],
        "requestBody": {"required": True, "content": content(method.input_type, method.client_streaming)},
        "responses": {
            "200": {"description": reply or "The answer.", "content": content(method.output_type, bool(reply))},
            "default": {"description": "The call failed.", "content": content("Error", False)},
        },
    }


def describe_api() -> str:
    tags, paths, schemas = [], {}, {"Error": ERROR}
    for file in compile_protos():
        schemas |= describe_types(file, file)
        for service, about, path in commented(file, file, "service", ()):
            tags.append({"name": service.name, "description": about})
            for method, comment, _ in commented(file, service, "method", path):
                url = f"/{file.package}.{service.name}/{method.name}"
                paths[url] = {"post": describe_method(service, method, comment)}
    summary = "Journeys on public transport. A field that a description calls stop_id is stopId in JSON."
    document = {
        "openapi": "3.1.0",
        "info": {"title": "Ultra", "version": "v1", "description": summary},
        "tags": tags,
        "paths": paths,
        "components": {"parameters": {"Timeout": TIMEOUT}, "schemas": schemas},
    }
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=PROTOS / "openapi.json", help="write this one instead")
    parser.parse_args().file.write_text(describe_api(), encoding="utf-8")
