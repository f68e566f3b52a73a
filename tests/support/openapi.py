"""Holds every reply that any test gets against the OpenAPI document."""

import json
import re

import jsonschema

from program import ROOT

DOCUMENT = json.loads((ROOT / "server/http/openapi.json").read_text())
ANYWHERE = (401, 403, 406, 415, 416, 422, 500, 503, 507)


def check_reply(method, path, reply):
    operation = next(
        (
            methods.get(method.lower())
            for pattern, methods in DOCUMENT["paths"].items()
            if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", pattern), path.partition("?")[0])
        ),
        None,
    )
    if not operation:
        assert method == "HEAD" or reply.status >= 400, "the route is not documented"
        return
    responses = operation["responses"]
    if reply.status == 206:
        assert reply.headers.get_content_type() in responses["200"]["content"]
        return
    assert str(reply.status) in responses or reply.status in ANYWHERE
    response = responses.get(str(reply.status), responses["default"])
    if "$ref" in response:
        response = DOCUMENT["components"]["responses"][response["$ref"].rpartition("/")[2]]
    if "content" not in response:
        assert not reply.data
        return
    schema = response["content"][reply.headers.get_content_type()]["schema"]
    if reply.json is not None and len(reply.data) < 1e5 and not path.endswith("/document"):
        whole = schema | {"components": DOCUMENT["components"]}
        jsonschema.Draft202012Validator(whole).validate(reply.json)
