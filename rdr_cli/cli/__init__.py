"""The command line. Each command parses, calls and prints, and imports NumPy only when it is chosen."""

import contextlib
import importlib
import os
import pkgutil
import signal
import socket
import sys
import threading
import time
from typing import Any

import click

from rdr_cli.core.errors import RdrError, Stopped
from rdr_cli.core.limits import ONE_THREAD
from rdr_cli.version import __version__

_GRACE_SECONDS = 5.0  # in which a second signal does not interrupt the saving that the first began
_PATIENCE_SECONDS = 3.0  # with a solver's C code, which defers signals; a checkpoint comes sooner
_BROKEN_PIPE = 141  # 128 + SIGPIPE, which Windows lacks


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except RdrError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(error.exit_code)
        except Stopped as stop:
            ctx.exit(stop.exit_code)
        except BrokenPipeError:  # as in `rdr export … | head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(_BROKEN_PIPE)
        except (OSError, MemoryError) as error:
            click.echo(f"Error: {str(error) or 'out of memory'}", err=True)
            ctx.exit(1)


def _commands() -> list[click.Command]:
    """Each file here that holds a command of its own name adds it."""
    names = [module.name for module in pkgutil.iter_modules(__path__)]
    found = [getattr(importlib.import_module(f"{__name__}.{name}"), name, None) for name in names]
    return [command for command in found if isinstance(command, click.Command)]


@click.group(
    cls=_Group,
    commands=_commands(),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="\b\nExample:\n  rdr run fig1_2 && rdr plot results/",
)
@click.version_option(__version__, prog_name="rdr")
def rdr() -> None:
    """Experiments in randomized dimension reduction."""


def _stop_on_signals() -> None:
    last, handled = -_GRACE_SECONDS, threading.Event()
    numbers = [signal.SIGINT, signal.SIGTERM]
    for name in ("SIGHUP", "SIGBREAK"):  # each system has one; nohup asks us to ignore the first
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            numbers.append(getattr(signal, name))

    def stop(number: int, frame: object) -> None:
        nonlocal last
        if time.monotonic() - last >= _GRACE_SECONDS:
            last = time.monotonic()
            handled.set()
            raise Stopped(number)

    def watch(arrivals: socket.socket, _kept_open: socket.socket) -> None:
        """Python runs `stop` only once it is back from C code. If that takes long, leave as a kill would."""
        while (number := arrivals.recv(1)[0]) not in numbers or handled.wait(_PATIENCE_SECONDS):
            pass
        try:
            click.echo("\nStopped inside a solver. A run continues from its last checkpoint.", err=True)
        finally:
            os._exit(128 + number)

    with contextlib.suppress(OSError):  # a sandbox may allow no sockets
        ends = socket.socketpair()
        ends[1].setblocking(False)
        signal.set_wakeup_fd(ends[1].fileno())
        threading.Thread(target=watch, args=ends, daemon=True).start()
    for number in numbers:
        signal.signal(number, stop)


def main() -> None:
    os.environ.update(ONE_THREAD)  # before NumPy starts its threads
    os.environ.pop(
        "MPLBACKEND", None
    )  # we only write files, and Jupyter's back end may not be installed here
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    if sys.argv[1:2] == ["solve"]:  # it has nothing to save, and a handler would wait for a solver's C code
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    else:
        _stop_on_signals()
    try:
        rdr(prog_name="rdr")
    except OSError as error:  # from --help or --version, which come before any command
        sys.exit(f"Error: {error}")
