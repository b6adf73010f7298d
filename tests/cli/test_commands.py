import os
import pty
import subprocess
import sys
import termios
from pathlib import Path

import pytest
from support import COMMAND, config_file, process, rdr

from rdr_cli import __version__, load
from rdr_cli.cli import rdr as group


@pytest.mark.parametrize("command", group.commands)
def test_each_command_shows_an_example(command):
    assert f"rdr {command} " in rdr(command, "--help").stdout.partition("Example:")[2]


def test_help_imports_nothing_heavy():
    code = "import sys, rdr_cli.cli; print(sorted({'numpy', 'yaml', 'loky'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
    assert __version__ in rdr("--version").stdout


def test_shell_completion():
    words = {"_RDR_COMPLETE": "bash_complete", "COMP_WORDS": "rdr run fig5", "COMP_CWORD": "2"}
    assert process(env=os.environ | words).stdout == "plain,fig5_1\n"


def test_a_bundled_config_a_folder_and_overrides():
    config_file("folder/a.yaml")
    config_file("folder/b.YML")
    outcome = rdr("run", "fig1_2", "folder", "--trials", "2e0", "--seed", 5, "-j", 1)
    assert sorted(os.listdir("results")) == ["a.npz", "b.npz", "fig1_2.npz"]
    assert (load("results/a.npz").config["trials"], load("results/a.npz").config["seed"]) == (2, 5)
    assert "32 (exact for Gaussian)" in outcome.stdout
    assert rdr("run", "folder", "--trials", 3, "--seed", 5, "-j", 1, "-q").output == ""


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("run", "gone.yaml"), "gone.yaml: no such file"),
        (("run", "fig12"), "did you mean 'fig1_2'"),
        (("run", "small.yaml", "--trials", "0"), "1 ≤ trials"),
        (("run", "small.yaml", "-j", "0"), "-j"),
        (("run", "small.yaml", "other/small.yaml"), "would both write small.npz"),
        (("run", "small.yaml", "--out", "small.yaml"), "not a folder"),
        (("run", "small.yaml", "--plugin", "gone.py"), "gone.py: no such file"),
        (("plot", "gone"), "gone: no such file"),
        (("plot", "other"), "holds no result"),
        (("plot", ".", "--format", "jpg"), "unknown format"),
        (("export", "other"), "other: cannot be read"),
        (("export", "small.yaml"), "not an rdr result"),
    ],
)
def test_mistakes_get_a_message(arguments, expected):
    config_file()
    config_file("other/small.yaml")
    assert expected in rdr(*arguments, code=2).stderr
    assert not Path("results").exists()


def test_a_terminal_gets_a_bar_with_time_left():
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    subprocess.run(
        [*COMMAND, "run", config_file(), "-j", "1"], stderr=theirs, stdout=subprocess.DEVNULL, check=True
    )
    assert b"0 of 12 trials [00:00<" in os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
