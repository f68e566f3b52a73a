"""Stored fields: those of each release open whole, and one snapshot is read without the others."""

import base64
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from models import STEEL, formula, rectangle, transient
from service import Daemon


def with_pixels(text):
    picture = json.loads(text)
    return picture, np.frombuffer(base64.b64decode(picture.pop("pixels", "")), "<f4")


@pytest.mark.parametrize("commit", ["cb2a7d4"])
def test_a_released_store_serves_what_it_served_then(commit, tmp_path):
    with zipfile.ZipFile(Path(__file__).parent / f"released/{commit}.zip") as archive:
        archive.extract("jobs.sqlite", tmp_path)
        served = json.loads(archive.read("served.json"))
    assert len(served) == 8
    with Daemon(tmp_path, "--data", tmp_path) as daemon:
        for job, parts in served.items():
            for part, then in parts.items():
                now = daemon.get(job, part).data.decode()
                if "view" in part:
                    (picture, values), (old, old_values) = with_pixels(now), with_pixels(then)
                    assert picture == old and values == approx(old_values, abs=1e-4, nan_ok=True)
                else:
                    assert now == then, part


def test_a_snapshot_opens_when_the_others_are_gone(store, tmp_path):
    """Fields are stored in pieces of 4 MB, and this one takes three."""
    ramp = {"temperature": formula("300 + t")}
    document = rectangle(STEEL, size=0.01, left=ramp) | transient(300, 120, 1, snapshots=120)
    with Daemon(tmp_path, *store.flags) as daemon:
        job = daemon.submit(document)
        daemon.reach(job, "succeeded")
        for frame in (51, 102):  # each lies across two pieces
            values = np.loadtxt(daemon.get(job, f"/field.mtx?frame={frame}").data.splitlines()[2:])
            assert len(values) == 101**2 and values.max() == approx(300 + frame)
        store.sql(f"DELETE FROM krytherm_pieces WHERE kind = 'field' AND position = {4 << 20}")
        assert daemon.get(job, "/view?frame=110").json["frame"]["max"] == approx(410)
        assert "damaged" in daemon.get(job, "/view?frame=70").json["detail"]
