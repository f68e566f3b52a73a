"""The two job stores: each has the flags that select it, and a way to run SQL on it."""

import os
import shutil
import signal
import sqlite3
import subprocess
import tempfile
import uuid
from contextlib import closing, contextmanager, suppress
from pathlib import Path


class Sqlite:
    shared = False

    def __init__(self, folder):
        self.file = folder / "jobs.sqlite"
        self.flags = ["--data", folder]

    def sql(self, statement):
        with closing(sqlite3.connect(self.file, timeout=30)) as connection, connection:
            return [list(map(str, row)) for row in connection.execute(statement)]

    def set_version(self, version):
        self.sql(f"PRAGMA user_version = {version}")

    def is_writable(self):
        with closing(sqlite3.connect(self.file, timeout=0.3)) as connection:
            try:
                return bool(connection.execute("BEGIN IMMEDIATE"))
            except sqlite3.OperationalError:
                return False

    def snapshot(self):
        return self.file.read_bytes()


class PostgresStore:
    shared = True

    def __init__(self, server, name):
        self.server, self.name = server, name
        self.url = f"postgresql:///{name}?host={server.folder}&user=postgres"
        self.flags = ["--store", self.url]

    def sql(self, statement):
        command = [self.server.bin / "psql", "-XAtq", "-d", self.url, "-c", statement]
        return [
            line.split("|") for line in subprocess.check_output(command, text=True).split("\n")[:-1]
        ]

    def set_version(self, version):
        self.sql(f"UPDATE krytherm_schema SET version = {version}")

    def snapshot(self):
        return self.sql("TABLE krytherm_schema") + self.sql("TABLE krytherm_jobs")


class Postgres:
    """A server of Debian's, on a socket in a folder of its own."""

    def __enter__(self):
        self.bin = max(Path("/usr/lib/postgresql").glob("*/bin"))
        self.folder = Path(tempfile.mkdtemp(prefix="krytherm-pg-"))
        self.user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        if self.user:
            shutil.chown(self.folder, self.user)
        self.run(
            "initdb", "--no-sync", "-A", "trust", "-U", "postgres", "-E", "UTF8", "--locale", "C"
        )
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def run(self, program, *arguments):
        subprocess.run(
            [self.bin / program, "-D", self.folder / "data", *arguments],
            check=True,
            user=self.user,
            cwd="/",
            stdout=subprocess.DEVNULL,
        )

    def start(self):
        options = f"-c listen_addresses= -k {self.folder}"
        self.run("pg_ctl", "-w", "-l", self.folder / "log", "-o", options, "start")

    def crash(self):
        self.run("pg_ctl", "-w", "-m", "immediate", "stop")

    @contextmanager
    def frozen(self):
        """Its sockets stay open, and nothing answers on them."""
        first = int((self.folder / "data/postmaster.pid").read_text().split()[0])
        os.kill(first, signal.SIGSTOP)
        others = list(map(int, Path(f"/proc/{first}/task/{first}/children").read_text().split()))

        def tell(processes, number):
            for process in processes:
                with suppress(ProcessLookupError):
                    os.kill(process, number)

        try:
            tell(others, signal.SIGSTOP)
            yield
        finally:
            tell([*others, first], signal.SIGCONT)

    def new_store(self):
        name = f"test_{uuid.uuid4().hex}"
        PostgresStore(self, "postgres").sql(f"CREATE DATABASE {name}")
        return PostgresStore(self, name)
