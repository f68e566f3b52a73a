"""What is installed, used as a user would; and the commands that the README shows."""

import gzip
import json
import os
import re
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from pytest import approx

from program import ENVIRONMENT, ROOT, eventually, run
from service import Daemon

PLAIN = {name: value for name, value in ENVIRONMENT.items() if not name.startswith("MAKE")}


def shell(command, cwd=ROOT, code=0, **env):
    done = subprocess.run(
        ["bash", "-ec", command], cwd=cwd, env=PLAIN | env, capture_output=True, text=True
    )
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout


def test_the_package_holds_all_that_a_user_needs(tmp_path):
    shell(f"make deb && dpkg-deb -x build/krytherm_*.deb {tmp_path}")
    assert "libmicrohttpd" in shell("dpkg-deb -f build/krytherm_*.deb Depends")
    usr = tmp_path / "usr"
    program, examples = usr / "bin/krytherm", usr / "share/krytherm/examples"
    assert re.fullmatch(
        r"krytherm [\d.]+\ncpu: \w+\ncuda: .+\n", run("--version", program=program).stdout
    )
    with Daemon(tmp_path, program=program) as daemon:
        assert b"<main" in daemon.call("GET", "/").data
        assert b"Chart.js" in daemon.call("GET", "/dashboard/chart.js").data
        result = daemon.call(
            "POST", "/v1/solve", (examples / "paper-case-1.json").read_bytes()
        ).json
        assert result["heat_flow"]["outside"] == approx(37.7654, rel=1e-4)
    assert (
        ".B \\-\\-listen HOST:PORT"
        in gzip.decompress((usr / "share/man/man1/krytherm.1.gz").read_bytes()).decode()
    )
    assert (
        "ExecStart=/usr/bin/krytherm serve"
        in (usr / "lib/systemd/system/krytherm.service").read_text()
    )
    complete = (
        ". share/bash-completion/completions/krytherm; "
        f"COMP_WORDS=(krytherm solve --ou); COMP_CWORD=2; _krytherm {program}"
    )
    assert shell(complete + '; echo "${COMPREPLY[@]}"', usr) == "--output\n"


def test_the_library_solves_in_process(tmp_path):
    shell(f"make install PREFIX={tmp_path}")
    env = {"PKG_CONFIG_PATH": f"{tmp_path}/lib/pkgconfig", "LD_LIBRARY_PATH": f"{tmp_path}/lib"}
    shell(
        f"cc {Path(__file__).parent}/use_library.c $(pkg-config --cflags --libs krytherm) -o use",
        tmp_path,
        **env,
    )
    assert all(
        name.startswith("krytherm_")
        for name in shell("nm -Dj --defined-only lib/libkrytherm.so", tmp_path).split()
    )
    shell("localedef -i de_DE -f UTF-8 ./de_DE.UTF-8", tmp_path)  # where 0.5 is written 0,5
    env |= {"LOCPATH": str(tmp_path), "LC_ALL": "de_DE.UTF-8"}

    def use(arguments, code):
        return [
            json.loads(line)
            for line in shell(f"./use {arguments}", tmp_path, code, **env).splitlines()
        ]

    *events, result = use("share/krytherm/examples/paper-case-1.json", 0)
    assert [event["residual"] for event in events] == result["residuals"]
    assert result["heat_flow"]["outside"] == approx(37.7654, rel=1e-4)
    assert (
        use("share/krytherm/examples/buried-pipe.json 2", 1)[-1]["solver"]["reason"] == "cancelled"
    )
    assert use("", 2)[0]["pointer"] == "/model"
    shell(f"make uninstall PREFIX={tmp_path}")
    assert [path for path in tmp_path.rglob("*krytherm*")] == []


@pytest.mark.parametrize("page", ["README.md", "docs/how-to-coil.md"])
def test_the_commands_that_are_shown(page, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    for name in ("build", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    first, *others = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert first.startswith("make run") and others
    log = tmp_path / "log"
    env = PLAIN | {"XDG_DATA_HOME": str(tmp_path)}
    with log.open("w") as out, subprocess.Popen(
        ["make", "run", f"LISTEN={address}"],
        cwd=ROOT,
        env=env,
        stdout=out,
        stderr=out,
        start_new_session=True,
    ) as demo:
        try:
            eventually(lambda: "37.7" in log.read_text(), 120)
            for commands in others:
                assert "conver" in shell(commands.replace("127.0.0.1:8080", address), tmp_path)
        finally:
            os.killpg(demo.pid, signal.SIGTERM)
