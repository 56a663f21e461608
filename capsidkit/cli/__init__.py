"""The `capsidkit` command: one module a subcommand, and one place where errors are reported."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from cyclopts import App, CycloptsError, Parameter

from borderalg import InputError

# Each is the function `command` in the module of its name.
COMMANDS = (
    "grow",
    "border",
    "count",
    "enumerate",
    "build",
    "relax",
    "measure",
    "sweep",
    "runs",
    "view",
    "reproduce",
    "questions",
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status: 2 for bad input, 130 for Ctrl-C."""
    tokens = list(sys.argv[1:] if arguments is None else arguments)
    try:
        command, bound, _ = _app(tokens).parse_args(tokens, print_error=False, exit_on_error=False)
        status = command(*bound.args, **bound.kwargs)
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes stdout again at exit, which must not raise.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, CycloptsError, OSError) as error:
        print("capsidkit: error:", *str(error).split(), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("capsidkit: interrupted", file=sys.stderr)
        return 130
    return status or 0


def _app(tokens: Sequence[str]) -> App:
    app = App(
        name="capsidkit",
        help="Topology, combinatorics and irreversible growth of virus capsids.",
        version=lambda: version("capsidkit"),
        default_parameter=Parameter(negative=()),
    )
    # Loading only the chosen command keeps start-up short.
    for name in [name for name in tokens[:1] if name in COMMANDS] or COMMANDS:
        app.command(import_module(f"{__name__}.{name}").command, name=name)
    return app
