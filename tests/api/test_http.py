"""The finer points of HTTP: encodings, Accept, HEAD, and problem types."""

import gzip
import http.client
import json
import zlib

import pytest

from program import tube
from service import Daemon, multipart

TUBE = json.dumps(tube()).encode()
JSON, NDJSON, SSE = "application/json", "application/x-ndjson", "text/event-stream"


@pytest.mark.parametrize(
    "body, headers",
    [
        (gzip.compress(TUBE, mtime=0), {"Content_Encoding": "gzip"}),
        (gzip.compress(TUBE, mtime=0), {}),
        (gzip.compress(TUBE[:9], mtime=0) + gzip.compress(TUBE[9:], mtime=0), {}),
        (zlib.compress(TUBE), {"Content_Encoding": "deflate"}),
    ],
    ids=["named", "unnamed", "two members", "deflate"],
)
def test_a_compressed_body_is_unpacked(daemon, body, headers):
    assert daemon.get(daemon.submit(body, **headers), "/document").data == TUBE


def test_a_compressed_form_is_unpacked(daemon):
    body, headers = multipart(problem=TUBE)
    job = daemon.submit(gzip.compress(body), Content_Encoding="GZIP", **headers)
    assert daemon.get(job, "/document").data == TUBE


def test_a_compressed_body_is_held_to_the_limits(tmp_path):
    with Daemon(tmp_path, "--max-body", 100000) as daemon:

        def refusal(body, coding="gzip"):
            reply = daemon.call("POST", "/v1/solve", body, Content_Encoding=coding)
            return reply.status, reply.json["detail"]

        assert refusal(gzip.compress(TUBE + b" " * 10**7))[0] == 413
        assert refusal(gzip.compress(TUBE)[:-9]) == (400, "The body's gzip data is truncated.")
        assert refusal(TUBE) == (400, "The body's gzip data is damaged.")
        assert refusal(TUBE, "br")[0] == 415


@pytest.mark.parametrize(
    "accept, given",
    [
        ("*/*", JSON),
        ("text/html", JSON),
        (f"{NDJSON};q=0", JSON),
        (f"{NDJSON}; Q=0.000, {SSE}", SSE),
        (f"{SSE};q=0.4, {NDJSON};q=0.5", NDJSON),
        (f"{JSON}, {SSE};q=0.9", JSON),
        (f"{JSON}, {SSE}, {NDJSON}", SSE),
        (f"{JSON};q=0, application/*", NDJSON),
        (f"*/*;q=0, {SSE};charset=utf-8", SSE),
        ("*/*;q=0", "application/problem+json"),
    ],
)
def test_accept_goes_by_its_weights(daemon, accept, given):
    reply = daemon.call("POST", "/v1/solve", tube(), Accept=accept)
    assert reply.headers.get_content_type() == given


def test_a_jobs_events_go_by_the_weights_too(daemon):
    job = daemon.submit(tube())
    assert daemon.get(job, "/events", Accept=f"{SSE};q=0").lines[-1]["event"] == "result"
    assert daemon.get(job, "/events", Accept=f"{SSE};q=0,{NDJSON};q=0").status == 406


def test_head_has_no_body_and_keeps_the_connection(daemon):
    job = daemon.submit(tube())
    daemon.reach(job, "succeeded")
    connection = http.client.HTTPConnection("127.0.0.1", daemon.port, timeout=60)
    connection.connect()
    first_socket = connection.sock
    for part in ("events", "field.csv", "residuals.csv", "result", "view"):
        connection.request("HEAD", f"/v1/jobs/{job}/{part}")
        head = connection.getresponse()
        assert head.status == 200 and head.read() == b""
        connection.request("GET", f"/v1/jobs/{job}/{part}")
        body = connection.getresponse().read()
        assert part == "events" or int(head.headers["Content-Length"]) == len(body)
    assert connection.sock is first_socket
    connection.close()


def test_a_problem_object_has_a_type(store, tmp_path):
    with Daemon(tmp_path, *store.flags, "--workers", 0) as daemon:
        refused = daemon.call("POST", "/v1/solve", {"modle": 1})
        assert refused.json["type"] == "urn:krytherm:error:invalid-problem"
        job = daemon.submit(tube())
        error = daemon.call("POST", f"/v1/jobs/{job}/cancel").json["error"]
        untyped = json.dumps({k: v for k, v in error.items() if k != "type"}, separators=",:")
        store.sql(f"UPDATE krytherm_jobs SET error = '{untyped}'")
        assert daemon.get(job, "/result").json == error
