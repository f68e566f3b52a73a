"""What is installed, used as a user would."""

import gzip
import json
import re
from pathlib import Path

from pytest import approx

from program import run, shell
from service import Daemon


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
        assert b"WebGLRenderer" in daemon.call("GET", "/dashboard/three.js").data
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
