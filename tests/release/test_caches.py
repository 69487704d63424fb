"""Compiled code is kept, even when neither the install nor the home folder can be written."""

import os
import subprocess
import sys
import tempfile

import pytest

from tenantsim import _caches
from tests.support.cli import EXAMPLE, ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="elsewhere a user always has a cache folder")


@pytest.fixture
def room(tmp_path, monkeypatch):
    """Runs `find_room` where these folders can be written, and gives the settings that it made."""

    def find(*writable, **given):
        with monkeypatch.context() as patch:
            patch.setattr(os, "environ", {"XDG_CACHE_HOME": "/home", **given})
            patch.setattr(tempfile, "tempdir", str(tmp_path))
            patch.setattr(_caches, "_can_write", lambda folder: folder.name in writable)
            patch.setattr("numba.config.reload_config", lambda: None)
            _caches.find_room()
            return {name: value for name, value in os.environ.items() if name != "XDG_CACHE_HOME"}

    return find


def test_a_private_folder_is_the_last_resort(room, tmp_path):
    folder = tmp_path / f"tenantsim-{os.getuid()}"
    assert room("home") == {} and not folder.exists()
    assert room("__pycache__") == {"MPLCONFIGDIR": str(folder / "matplotlib")}
    assert room()["NUMBA_CACHE_DIR"] == str(folder / "numba")
    assert room(NUMBA_CACHE_DIR="mine")["NUMBA_CACHE_DIR"] == "mine"
    assert folder.stat().st_mode & 0o777 == 0o700


@pytest.mark.parametrize("fault", ["open to others", "a link"])
def test_a_folder_that_others_could_fill_is_not_used(room, tmp_path, fault):
    folder = tmp_path / f"tenantsim-{os.getuid()}"
    if fault == "a link":
        folder.symlink_to(tempfile.mkdtemp(dir=tmp_path))
    else:
        folder.mkdir()
        folder.chmod(0o777)
    assert room() == {}


def test_a_later_run_does_not_compile():
    command = [sys.executable, "-m", "tenantsim", "run", EXAMPLE, "--paths", "20", "--json"]
    subprocess.run(command, capture_output=True, check=True, cwd=ROOT)
    other = ["--years", "3", "--set", "dependence.theta=0.5", "--set", "market.rent_volatility=0.1"]
    later = subprocess.run([*command, *other], capture_output=True, check=True, cwd=ROOT)
    assert b"Simulating" in later.stderr and b"Compiling" not in later.stderr
