"""The manual: its commands run, print what it shows, and name only what exists."""

import os
import re
import shlex
import signal
import subprocess

import pytest

from program import OUTSIDE_MAKE, PROGRAM, ROOT, eventually, run, shell, tube
from servers import free_port
from service import Daemon, Process

PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
STARTS_DAEMONS = "docs/service.md"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.S)


def test_make_run(tmp_path):
    assert re.findall(r"^make \w+", blocks("README.md", "sh")[0], re.M) == ["make run", "make test"]
    log, env = tmp_path / "log", OUTSIDE_MAKE | {"XDG_DATA_HOME": str(tmp_path)}
    command = ["make", "run", f"LISTEN=127.0.0.1:{free_port()}"]
    with log.open("w") as out, subprocess.Popen(
        command, cwd=ROOT, env=env, stdout=out, stderr=out, start_new_session=True
    ) as demo:
        try:
            eventually(lambda: "37.77 W per fin pitch" in log.read_text(), 120)
        finally:
            os.killpg(demo.pid, signal.SIGTERM)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh") and p != STARTS_DAEMONS])
def test_the_commands_of_a_page(daemon, page, tmp_path):
    for name in ("build", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    commands = "".join(block for block in blocks(page, "sh") if not block.startswith("make run"))
    commands = commands.replace("http://127.0.0.1:8080", daemon.url).replace("curl ", "curl -f ")
    printed = shell(commands, tmp_path, KRYTHERM_SERVER=daemon.url)
    assert "converged" in printed and "Warning:" not in printed
    for line in "".join(blocks(page, "text")).splitlines():
        assert line.partition("←")[0].rstrip() in printed


def test_the_commands_that_start_daemons(postgres, tmp_path):
    (tmp_path / "keys").write_text("k")
    text = "".join(blocks(STARTS_DAEMONS, "sh"))
    text = text.replace("postgresql://krytherm@db/krytherm", shlex.quote(postgres.url))
    front, worker, proxied = (shlex.split(line, comments=True)[1:] for line in text.splitlines())
    assert front[0] == proxied[0] == "serve"
    with Daemon(tmp_path, *front[1:]) as daemon, Process(tmp_path, *worker):
        daemon.reach(daemon.submit(tube()), "succeeded")
    with (
        Daemon(tmp_path, *proxied[1:], key="k") as daemon,
        daemon.send("GET", "/krytherm/v1/jobs", Host="heat.example").getresponse() as reply,
    ):
        assert reply.status == 200


def test_the_reference_of_keys_is_current():
    assert shell(f"{PROGRAM} schema | python3 scripts/keys_page.py") == PAGES["docs/keys.md"]


def test_every_flag_and_target_that_is_named_exists():
    text = re.sub(r"BENCH_FLAGS=.*|systemctl [^`]*", "", "\n".join(PAGES.values()))
    commands = re.findall(r"^  (\w+) ", run("--help").stdout, re.M)
    helps = "".join(run(command, "--help").stdout for command in commands) + "--help"
    quoted = " ".join(re.findall(r"`([^`\n]+)`", text))
    assert set(re.findall(r"--[a-z-]+", quoted)) <= set(re.findall(r"--[a-z-]+", helps))
    assert set(re.findall(r"`krytherm ([a-z]+)", text)) <= set(commands)
    rules = "".join(path.read_text() for path in [ROOT / "Makefile", *ROOT.glob("[kpt]*/**/*.mk")])
    assert set(re.findall(r"`make ([a-z-]+)", text)) <= set(re.findall(r"^([a-z-]+):", rules, re.M))


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
