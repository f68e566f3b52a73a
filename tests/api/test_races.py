"""Everything at once. `make test-races` runs this under ThreadSanitizer."""

import subprocess
from concurrent.futures import ThreadPoolExecutor

from models import formula, rectangle
from program import PROGRAM, long_solve, tube
from service import Daemon

# Each answers from storage that all threads share. The sanitizer cannot see into libraries.
NOT_REENTRANT = """mupGetErrorMsg mupGetErrorToken mupGetExpr mupGetExprVar mupGetVar mupGetConst
mupGetVersion cJSON_GetErrorPtr cJSON_Version strtok strsignal gmtime localtime asctime ctime rand
drand48 inet_ntoa gethostbyname getpwnam getpwuid readdir tmpnam setlocale lgamma ecvt fcvt"""


def test_no_function_with_a_shared_buffer_is_linked():
    listing = subprocess.check_output(["nm", "-D", "--undefined-only", PROGRAM], text=True)
    linked = {line.split()[-1].partition("@")[0] for line in listing.splitlines()}
    assert "mupEval" in linked and not linked & set(NOT_REENTRANT.split())


def test_each_user_is_told_only_of_their_own_formula(daemon):
    def validate(k):
        text = f"1 + secret_{k}" if k % 2 else f"1 + {'xT'[k // 2 % 2]} / 100"
        document = rectangle({"conductivity": formula(text)}, left={"temperature": 300})
        reply = daemon.call("POST", "/v1/validate", document)
        return f'"secret_{k}"' in reply.json["detail"] if k % 2 else reply.json["valid"]

    with ThreadPoolExecutor(16) as pool:
        assert all(pool.map(validate, range(400)))


def test_no_data_races(store, tmp_path):
    with Daemon(tmp_path, *store.flags) as daemon:

        def client(k):
            job = daemon.submit(long_solve() if k % 4 == 0 else tube(preconditioner="jacobi"))
            if k % 4 == 0:
                daemon.call("POST", f"/v1/jobs/{job}/cancel")
            ending = daemon.events(job)[-1][1]["event"]
            for path in ("/healthz", "/metrics", "/v1/jobs", f"/v1/jobs/{job}/field.vtu"):
                daemon.call("GET", path)
            streamed = daemon.call("POST", "/v1/solve", tube(), Accept="application/x-ndjson")
            daemon.send("POST", "/v1/solve", long_solve()).close()
            daemon.call("DELETE", f"/v1/jobs/{job}")
            return ending, streamed.lines[-1]["event"]

        with ThreadPoolExecutor(8) as pool:
            endings = list(pool.map(client, range(24)))
        assert endings == [("result" if k % 4 else "error", "result") for k in range(24)]
