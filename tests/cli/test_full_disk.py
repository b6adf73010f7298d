"""Every command that writes a file, under a limit on file size. Writes then fail as on a full disk."""

import os
import resource
from pathlib import Path

import pytest
from support import config_file, process, rdr, run

from rdr_cli import RdrError
from rdr_cli.core.writing import write_files

FULL = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))}
CASE = "replay r.npz --ensemble gaussian --at embedding_dim=3 --out"


def tree():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize(
    "command",
    [
        "init own_matrix new/mine.yaml",
        "plot r.npz --out new/figures",
        "report r.npz --out new/page.html",
        f"{CASE} new/case.npz",
        f"{CASE} new/case.mat",
        "merge r.npz --out merged.npz",
        "run small.yaml -j 1 --out .",
    ],
)
def test_nothing_is_left_behind_and_the_command_works_later(command):
    run(out=".", name="r").plot()  # Matplotlib may have its list of fonts to write
    config_file()
    before = tree()
    assert "cannot be written: File too large" in process(*command.split(), code=1, **FULL).stderr
    assert tree() == before
    rdr(*command.split())
    assert all(content != b"" for content in tree().values()) and tree().keys() > before.keys()


def test_no_file_is_replaced_unless_all_can_be():
    def failing(file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    write_files({Path("a"): b"old a", Path("b"): b"old b"})
    with pytest.raises(RdrError, match="b: cannot be written: No space"):
        write_files({Path("a"): b"new", Path("b"): failing})
    assert tree() == {Path("a"): b"old a", Path("b"): b"old b"}


def test_a_link_and_a_files_mode_survive():
    Path("real").touch(0o600)
    os.symlink("real", "link")
    write_files({Path("link"): b"new"})
    assert Path("link").is_symlink() and Path("real").read_bytes() == b"new"
    assert Path("real").stat().st_mode & 0o777 == 0o600
