"""The command line: the list of commands, and how a run ends."""

from __future__ import annotations

import atexit
import gc
import sys
from collections.abc import Sequence
from itertools import pairwise
from pkgutil import resolve_name
from typing import Annotated, Any

import typer

import thermoratchet as tr
from thermoratchet.cli import terminal
from thermoratchet.cli.groups import expand_groups
from thermoratchet.cli.interrupts import no_lost_interrupts
from thermoratchet.cli.streams import safe_streams
from thermoratchet.shadowing import refuse_shadowed_packages

COMMANDS = (
    "validate",
    "solve",
    "simulate",
    "evolve",
    "passage",
    "conventions",
    "convergence",
    "optimize",
    "check",
    "sweep",
    "claims",
    "figures",
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    atexit.register(gc.freeze)  # collecting numba's objects would delay the exit by half a second
    with safe_streams() as out:
        status = _run(arguments)
        if out.failure is None:
            return status
        message = f"Cannot write to standard output: {out.failure.strerror}. Send it elsewhere."
        return terminal.print_error(message, as_json=False)


def _run(arguments: list[str]) -> int:
    as_json = "--json" in arguments  # also needed when the arguments do not parse
    try:
        refuse_shadowed_packages()
    except ImportError as error:
        return terminal.print_error(str(error), as_json)

    try:
        program = typer.main.get_command(_application())
        _refuse_repeats(program, arguments)
        with (
            no_lost_interrupts(),
            program.make_context("thermoratchet", list(arguments), obj=arguments) as context,
        ):
            program.invoke(context)
    except typer.Exit as finished:
        return finished.exit_code
    except typer.TyperException as error:
        return terminal.print_error(_usage_message(error, arguments), as_json)
    except tr.InputError as error:
        return terminal.print_error(str(error), as_json)
    except KeyboardInterrupt as interruption:
        return terminal.print_interruption(getattr(interruption, "partial", None), as_json)
    except Exception as error:  # Python's own status for a crash is 1, which here means disagree
        return terminal.print_crash(error, as_json)
    return terminal.ExitStatus.DONE


def _application() -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    application.callback()(_thermoratchet)
    for name in COMMANDS:
        application.command(name)(expand_groups(resolve_name(f"thermoratchet.cli.{name}:{name}")))
    return application


def _refuse_repeats(program: Any, arguments: list[str]) -> None:
    """Of a flag given twice, typer would keep the last value and say nothing."""
    if arguments[0] not in COMMANDS:
        return
    given = [argument.partition("=")[0] for argument in arguments]
    for option in program.commands[arguments[0]].params:
        flag = option.opts[0]
        takes_one = flag.startswith("--") and not (option.multiple or option.is_flag)
        if takes_one and given.count(flag) > 1:
            raise tr.InputError(
                f"{flag} is given {given.count(flag)} times, but {arguments[0]} takes one value. "
                "Give it once; `thermoratchet sweep` runs several engines."
            )


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"thermoratchet {tr.__version__}")
        raise typer.Exit


def _thermoratchet(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Simulate a Brownian heat engine, solve it exactly, and judge whether the two agree.

    Start with `thermoratchet validate`. Every command has its own --help.

    Exit status: 0 done or agree, 1 disagree, 2 bad input, 3 inconclusive, 130 interrupted.
    """


def _usage_message(error: typer.TyperException, arguments: list[str]) -> str:
    """Typer's complaint, with the value at fault, which it leaves out, and where to find help."""
    message = error.format_message().rstrip(".")
    flags = getattr(getattr(error, "param", None), "opts", ())
    for flag, value in pairwise(arguments):
        if flag in flags and value not in message:
            message += f" (got {value!r})"
    topic = f"thermoratchet {arguments[0]}" if arguments[0] in COMMANDS else "thermoratchet"
    return f"{message}{'' if message.endswith('?') else '.'} See `{topic} --help`."
