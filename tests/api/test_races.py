"""The daemon under ThreadSanitizer, with everything happening at once."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from program import BUILD, SANITIZED, long_solve, tube
from service import Daemon

pytestmark = pytest.mark.skipif(SANITIZED, reason="the sanitizers do not mix")

# The sanitizer cannot see libgomp's barriers, so a worker's second thread would seem to race with
# the allocation before its loop. The daemon's own threads are not OpenMP's, and all still run.
NO_TEAMS = {"OMP_THREAD_LIMIT": "1"}


def test_no_data_races(store, tmp_path):
    with Daemon(tmp_path, *store.flags, program=BUILD / "races/krytherm", env=NO_TEAMS) as daemon:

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
