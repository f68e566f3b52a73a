"""make bench-service: what the daemon adds to a solve, and how it holds up under load."""

import http.client
import json
import selectors
import statistics
import subprocess
import tempfile
import threading
import time
from pathlib import Path

from program import ENVIRONMENT, PROGRAM, long_solve, tube
from service import Daemon
from stores import Postgres, Sqlite


def timed_calls(daemon, count, method, path, body=None, pause=0):
    """Yields the milliseconds and the answer of each call, on one connection."""
    connection = http.client.HTTPConnection("127.0.0.1", daemon.port)
    for _ in range(count):
        start = time.perf_counter()
        connection.request(method, path, body and json.dumps(body).encode())
        data = connection.getresponse().read()
        yield 1e3 * (time.perf_counter() - start), json.loads(data)
        time.sleep(pause)


def added_to_a_solve(daemon):
    calls = timed_calls(daemon, 500, "POST", "/v1/solve", tube())
    return statistics.median(ms - 1e3 * result["timing"]["total"] for ms, result in calls)


def health_under_load(daemon):
    jobs = [daemon.submit(long_solve()) for _ in range(daemon.health()["workers"])]
    streams = [daemon.send("GET", f"/v1/jobs/{jobs[k % len(jobs)]}/events") for k in range(200)]
    selector, done = selectors.DefaultSelector(), threading.Event()
    for stream in streams:
        selector.register(stream.sock, selectors.EVENT_READ)

    def read():
        while not done.wait(0.01):
            for key, _ in selector.select(0):
                key.fileobj.recv(1 << 20)

    reader = threading.Thread(target=read)
    reader.start()
    times = [ms for ms, _ in timed_calls(daemon, 1000, "GET", "/healthz", pause=0.005)]
    done.set()
    reader.join()
    for job in jobs:
        daemon.call("DELETE", f"/v1/jobs/{job}")
    return statistics.quantiles(times, n=100)[98]


def list_and_claim(folder, store, stored):
    """Claiming is timed as the whole of a tiny job: claim, solve and record."""
    have = int(store.sql("SELECT count(*) FROM krytherm_jobs")[0][0])
    store.sql(
        "INSERT INTO krytherm_jobs (id, owner, model, priority, needs_gpu, memory, time_limit,"
        " state, created, finished) WITH RECURSIVE n(k) AS"
        f" (SELECT {have} UNION ALL SELECT k + 1 FROM n WHERE k < {stored})"
        " SELECT 'old' || k, 'default', 'finned_tube', 0, 0, 1, 0, 'succeeded', 1, 1 FROM n"
    )
    with Daemon(folder, *store.flags, "--workers", 0) as daemon:
        listing = statistics.median(ms for ms, _ in timed_calls(daemon, 200, "GET", "/v1/jobs"))
        list(timed_calls(daemon, 300, "POST", "/v1/jobs", tube((1, 1, 2, 1, 1))))
    start = time.perf_counter()
    worker = [PROGRAM, "worker", *store.flags, "--drain"]
    subprocess.run(worker, env=ENVIRONMENT, check=True, stderr=subprocess.DEVNULL)
    return f"{listing:.2f}, {1e3 * (time.perf_counter() - start) / 300:.2f}"


def main():
    print("| Store | Added to a solve | /healthz, 99th percentile | List, job: 100 | 100,000 |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name, Postgres() as server:
        folder = Path(name)
        for label, store in (("SQLite", Sqlite(folder)), ("PostgreSQL", server.new_store())):
            with Daemon(folder, *store.flags) as daemon:
                added, health = added_to_a_solve(daemon), health_under_load(daemon)
            few, many = (list_and_claim(folder, store, stored) for stored in (100, 100_000))
            print(f"| {label} | {added:.2f} | {health:.1f} | {few} | {many} |", flush=True)
    print("\nAll in milliseconds.")


if __name__ == "__main__":
    main()
