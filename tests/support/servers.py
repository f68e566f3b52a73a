"""What an operator puts round the daemon: nginx, PgBouncer and a small disk."""

import re
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from program import ROOT, eventually


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True


@contextmanager
def running(command, is_ready, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            eventually(lambda: process.poll() is not None or is_ready())
            assert process.poll() is None
            yield process
        finally:
            process.terminate()


def manual_recipe(upstream_port):
    (recipe,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/service.md").read_text(), re.S)
    return recipe.replace("127.0.0.1:8080", f"127.0.0.1:{upstream_port}")


@contextmanager
def nginx(location, port=None):
    """Yields its port."""
    port = port or free_port()
    with tempfile.TemporaryDirectory(prefix="krytherm-nginx-") as folder:
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        Path(folder).chmod(0o755)
        Path(folder, "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; events {{}}"
            f"http {{ access_log off; {''.join(f'{k}_temp_path {folder}/{k};' for k in kinds)}"
            f"server {{ listen 127.0.0.1:{port}; {location} }} }}"
        )
        command = ["/usr/sbin/nginx", "-e", "stderr", "-p", folder, "-c", "nginx.conf"]
        with running(command, lambda: listens(port)):
            yield port


@contextmanager
def pgbouncer(store):
    """Yields the address of a pool that has one connection, lent by the transaction."""
    server = store.server
    with tempfile.TemporaryDirectory(prefix="krytherm-pool-") as folder:
        if server.user:
            shutil.chown(folder, server.user)
        Path(folder, "pool.ini").write_text(
            f"[databases]\npooled = host={server.folder} dbname={store.name} user=postgres\n"
            f"[pgbouncer]\nunix_socket_dir = {folder}\nlisten_port = 5432\nauth_type = any\n"
            f"pool_mode = transaction\ndefault_pool_size = 1\nlogfile = {folder}/log\n"
        )
        command = ["/usr/sbin/pgbouncer", "-q", f"{folder}/pool.ini"]
        with running(command, Path(folder, ".s.PGSQL.5432").exists, user=server.user, cwd="/"):
            yield f"postgresql:///pooled?host={folder}&user=postgres"


class SmallDisk:
    """A tmpfs in a mount namespace of its own. Programs see it if they start with `prefix`."""

    def __init__(self, folder, megabytes):
        folder.mkdir()
        script = f'mount -t tmpfs -o size={megabytes}m none "$0" && echo && read -r _'
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.holder = subprocess.Popen(["unshare", "-rm", "sh", "-c", script, folder], **pipes)
        if not self.holder.stdout.readline():
            self.holder.communicate()
            pytest.skip("this machine allows no user namespaces")
        self.prefix = ["nsenter", f"-t{self.holder.pid}", "-U", "-m", "--preserve-credentials"]
        self.folder, self.outside = folder, Path(f"/proc/{self.holder.pid}/root{folder}")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.holder.communicate()

    def fill(self):
        with open(self.outside / "filler", "ab", buffering=0) as filler, suppress(OSError):
            while True:
                filler.write(bytes(65536))

    def empty(self):
        (self.outside / "filler").unlink()
