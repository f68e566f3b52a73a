"""Keys, TLS, limits, metrics and the API description."""

import json
import re
import signal
import socket
import ssl
import subprocess
import time
from contextlib import ExitStack

import pytest
from prometheus_client.parser import text_string_to_metric_families

from openapi import DOCUMENT
from program import ROOT, eventually, long_solve, run, tube
from service import Daemon, multipart


def test_each_key_sees_only_its_own_jobs(store, tmp_path):
    (tmp_path / "keys").write_bytes(b"\xef\xbb\xbf# teams\r\nred  r-secret\r\n\r\nblue b-secret")
    blue = {"Authorization": "Bearer b-secret"}
    with Daemon(tmp_path, *store.flags, "--api-key-file", "keys", key="r-secret") as daemon:
        job = daemon.submit(tube(), Idempotency_Key="1")
        assert daemon.submit(tube(), Idempotency_Key="1", **blue) != job
        for path, methods in DOCUMENT["paths"].items():
            for method, operation in methods.items():
                request = (method.upper(), path.replace("{id}", job))
                if "{id}" in path:
                    assert daemon.call(*request, **blue).status == 404
                for wrong in ("", "Bearer r-secre", "Bearer r-secrett", "Basic r-secret"):
                    reply = daemon.call(*request, Authorization=wrong)
                    assert (reply.status == 401) == ("security" not in operation)
        assert [row["id"] for row in daemon.call("GET", "/v1/jobs").json["jobs"]] == [job]
    assert "secre" not in daemon.log()


def test_listening_beyond_loopback_needs_a_key(tmp_path):
    done = run("serve", "--listen", "0.0.0.0:0", "--data", tmp_path)
    assert done.returncode == 2 and "KRYTHERM_API_KEY" in done.stderr


@pytest.mark.parametrize("text", ["", "# none\n", "a b hunter2\n", "a hunter2\nb hunter2\n"])
def test_a_bad_key_file_never_means_no_keys(tmp_path, text):
    (tmp_path / "keys").write_text(text)
    done = run("serve", "--listen", "127.0.0.1:0", "--api-key-file", tmp_path / "keys")
    assert done.returncode == 2 and "hunter2" not in done.stderr


def make_certificate(folder):
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    request += " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem"
    subprocess.run(["openssl", *request.split()], cwd=folder, check=True, capture_output=True)
    return ssl.PEM_cert_to_DER_cert((folder / "cert.pem").read_text())


def test_tls_with_a_key(tmp_path):
    make_certificate(tmp_path)
    key = {"KRYTHERM_API_KEY": "a-secret"}
    with Daemon(tmp_path, "--tls-cert", "cert.pem", "--tls-key", "key.pem", env=key) as daemon:
        solve = ("solve", "-", "--server", daemon.url)
        trust = ("--ca-file", tmp_path / "cert.pem")
        assert daemon.url.startswith("https://")
        assert run(*solve, *trust, document=tube(), env=key).returncode == 0
        assert "API key" in run(*solve, *trust, document=tube()).stderr
        assert "certificate" in run(*solve, document=tube(), env=key).stderr
    flags = (
        "--listen",
        "127.0.0.1:0",
        "--data",
        ".",
        "--tls-cert",
        "key.pem",
        "--tls-key",
        "key.pem",
    )
    assert run("serve", *flags, cwd=tmp_path).returncode == 2


def test_a_proxy_name_can_be_allowed(tmp_path):
    with Daemon(tmp_path, env={"KRYTHERM_ALLOW_HOST": "a.example, b.example"}) as daemon:
        assert daemon.call("GET", "/healthz", Host="b.example:443").status == 200
        assert daemon.call("GET", "/healthz", Host="c.example").status == 403


@pytest.mark.parametrize(
    "allowed, host, origin, status",
    [
        ("a.example", "a.example", "https://a.example", 200),
        ("a.example", "localhost", "http://a.example:80", 200),
        ("a.example", "a.example:8080", "http://a.example:8080", 200),
        ("a.example", "a.example", "https://a.example:8888", 403),
        ("a.example", "localhost", "http://a.example:443", 403),
        ("a.example:8443", "a.example:8443", "https://a.example:8443", 200),
        ("a.example:8443", "a.example", "https://A.example:8443", 200),
        ("a.example:8443", "a.example", "https://a.example", 403),
        ("a.example:8443", "a.example:8444", "https://a.example:8444", 403),
        ("a.example:443", "a.example", "https://a.example", 200),
        ("[2001:db8::1]:81", "[2001:db8::1]:81", "http://[2001:db8::1]:81", 200),
    ],
)
def test_each_port_of_a_name_is_a_site_of_its_own(tmp_path, allowed, host, origin, status):
    with Daemon(tmp_path, "--allow-host", allowed, "--workers", 0) as daemon:
        assert daemon.call("GET", "/v1/jobs", Host=host, Origin=origin).status == status


def test_a_named_origin_gets_cors_and_no_other(tmp_path):
    flags = ("--allow-origin", "https://a.example:443/, http://b.example:81")
    with Daemon(tmp_path, *flags, env={"KRYTHERM_API_KEY": "k"}) as daemon:
        asking = {"Access_Control_Request_Method": "POST"}
        for origin in ("https://a.example", "http://b.example:81"):
            with daemon.send("OPTIONS", "/v1/jobs", Origin=origin, **asking).getresponse() as reply:
                assert reply.status == 204
                assert "Authorization" in reply.headers["Access-Control-Allow-Headers"]
            for key, status in (("k", 202), ("wrong", 401)):
                headers = {"Origin": origin, "Authorization": f"Bearer {key}"}
                reply = daemon.call("POST", "/v1/jobs", tube(), **headers)
                assert reply.status == status and reply.headers["Vary"] == "Origin"
                assert reply.headers["Access-Control-Allow-Origin"] == origin
        for origin in ("http://a.example", "http://b.example", "null"):
            reply = daemon.call("OPTIONS", "/v1/jobs", Origin=origin, **asking)
            assert reply.status == 403 and "Access-Control-Allow-Origin" not in reply.headers
    for bad in ("*", "a.example", "https://*.example", "https://a.example/page"):
        assert run("serve", "--listen", "127.0.0.1:0", "--allow-origin", bad).returncode == 2


def hang_up(daemon, words):
    before = daemon.log().count(words)
    daemon.process.send_signal(signal.SIGHUP)
    eventually(lambda: daemon.log().count(words) > before)


def test_sighup_reloads_the_keys_and_leaves_a_solve_running(tmp_path):
    keys = tmp_path / "keys"
    keys.write_text("red old")
    with Daemon(tmp_path, "--api-key-file", keys, "--grace", 0, key="old") as daemon:
        job = daemon.submit(long_solve())
        daemon.reach(job, "running")
        keys.write_text("red new")
        hang_up(daemon, "reloaded")
        assert daemon.get(job).status == 401
        keys.write_text("")
        hang_up(daemon, "stay as they were")
        assert daemon.get(job, Authorization="").status == 401
        found = daemon.get(job, Authorization="Bearer new").json
        assert (found["state"], found["attempts"]) == ("running", 1)


def test_sighup_reloads_the_certificate(tmp_path):
    first = make_certificate(tmp_path)
    with Daemon(tmp_path, "--tls-cert", "cert.pem", "--tls-key", "key.pem") as daemon:

        def presented():
            return ssl.PEM_cert_to_DER_cert(ssl.get_server_certificate(("127.0.0.1", daemon.port)))

        old_key, second = (tmp_path / "key.pem").read_text(), make_certificate(tmp_path)
        assert presented() == first
        hang_up(daemon, "and the certificate")
        assert presented() == second
        (tmp_path / "key.pem").write_text(old_key)
        hang_up(daemon, "stay as they were")
        assert presented() == second


def test_limits_are_answered(tmp_path):
    limits = ("--max-body", 2000, "--max-streams", 2, "--max-connections", 6, "--grace", 0)
    with Daemon(tmp_path, *limits) as daemon, ExitStack() as stack:
        assert daemon.call("POST", "/v1/jobs", b" " * 2001).status == 413
        assert daemon.call("POST", "/v1/jobs", iter([b" " * 1500] * 2)).status == 413
        job = daemon.submit(long_solve())
        for _ in range(2):
            stack.enter_context(daemon.send("GET", f"/v1/jobs/{job}/events").getresponse())
        refused = daemon.get(job, "/events")
        assert refused.status == 429 and refused.headers["Retry-After"]
        for _ in range(4):
            stack.enter_context(socket.create_connection(("127.0.0.1", daemon.port)))
        assert daemon.get(job).status == 503
        stack.close()
        eventually(lambda: daemon.get(job).status == 200)


@pytest.mark.parametrize(
    "start",
    [b"GET /healthz HTTP/1.1\r\nX: ", b"POST /v1/solve HTTP/1.1\r\nContent-Length: 999\r\n\r\n"],
)
def test_a_trickling_client_is_dropped(tmp_path, start):
    with Daemon(tmp_path, "--idle-timeout", 1) as daemon:
        client = socket.create_connection(("127.0.0.1", daemon.port))
        client.sendall(start)
        with pytest.raises(OSError), client:
            for _ in range(200):
                client.sendall(b"x")
                time.sleep(0.1)


def test_multipart(daemon):
    body, headers = multipart(notes=("a.txt", b"--edgy\r\n"), problem=json.dumps(tube()).encode())
    job = daemon.submit(body, **headers)
    assert daemon.get(job, "/file?name=a.txt").data == b"--edgy\r\n"
    cut = daemon.call("POST", "/v1/solve", body[:-12], **headers)
    assert cut.status == 400 and "closing boundary" in cut.json["detail"]


def test_metrics(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.call("POST", "/v1/solve", tube())
        daemon.call("GET", '/no"where')
        eventually(lambda: "where 404" in daemon.log() and "solve 200" in daemon.log())
        families = text_string_to_metric_families(daemon.call("GET", "/metrics").data.decode())
        samples = {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}
    assert samples["krytherm_solves_total", "result"] == 1
    assert samples["krytherm_http_requests_total", "POST", "/v1/solve", "200"] == 1
    assert samples["krytherm_http_request_seconds_bucket", "other", "other", "+Inf"] == 1


def test_openapi_lists_exactly_the_routes(daemon):
    source = (ROOT / "server/http/routes.c").read_text()
    table = re.findall(r'\.method = "([A-Z]+)",\s+\.path = "([^"]+)"', source)
    paths = daemon.call("GET", "/openapi.json").json["paths"]
    assert set(table) == {(method.upper(), path) for path in paths for method in paths[path]}
