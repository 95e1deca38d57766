"""The `resilience` command."""

import gc
import os
import sys
from collections.abc import Sequence

import click

from resilience.cli.console import notes_shown, say
from resilience.cli.help import write_commands
from resilience.errors import InputError, unknown
from resilience.version import __version__

BAD_INPUT, INTERRUPTED = 2, 130


class _Commands(click.Group):
    """The fixed commands, and one for each installed analysis."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        from resilience.analysis.interface import ANALYSES
        from resilience.cli.commands import FIXED

        return [*FIXED, *(analysis.name for analysis in ANALYSES.installed())]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        from resilience.analysis.interface import ANALYSES
        from resilience.cli.commands import FIXED, analysis_command

        if cmd_name in FIXED:
            return FIXED[cmd_name]()
        if cmd_name not in ANALYSES.installed():
            raise InputError(unknown("command", cmd_name, self.list_commands(ctx)))
        return analysis_command(ANALYSES.installed()[cmd_name])

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_commands((self.get_command(ctx, name) for name in self.list_commands(ctx)), formatter)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120})
@click.version_option(__version__, prog_name="resilience")
def commands() -> None:
    """What happens when a link or node of a network fails. `resilience COMMAND --help` has an example of each."""


def invoke(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code."""
    try:
        with notes_shown():
            return int(commands.main(arguments, "resilience", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
    except InputError as error:
        say(f"Error: {error}")
    except OSError as error:
        say(f"Error: {error}")
    except MemoryError:
        say("Error: There is not enough memory for this. Use a smaller network or demand, or fewer workers.")
    except (click.Abort, KeyboardInterrupt):
        say("Interrupted.")
        return INTERRUPTED
    return BAD_INPUT


def main() -> None:
    # Imports make a million long-lived objects. Scanning them for cycles, now or at exit, is a quarter of a short run.
    gc.set_threshold(200_000)
    code = invoke()
    if code == INTERRUPTED:
        os._exit(code)  # A normal exit would wait for the kernels that are still running.
    gc.freeze()
    sys.exit(code)
