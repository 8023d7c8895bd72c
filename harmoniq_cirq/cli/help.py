"""Lays out a command's help: its options under headings, and examples at the end."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import click

_MAIN = "The options that matter most"


class Option(click.Option):
    """An option that stands under a heading in the help."""

    def __init__(self, *args: Any, heading: str, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.heading = heading


class Command(click.Command):
    """A command whose `epilog` holds examples, one a line."""

    def __init__(self, *args: Any, first: Sequence[str], **settings: Any) -> None:
        super().__init__(*args, **settings)
        self._first = first

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [one for one in self.get_params(ctx) if isinstance(one, click.Option)]
        main = [one for flag in self._first for one in options if flag in one.opts]
        sections: dict[str, list[tuple[str, str]]] = {}
        for option in sorted(
            options, key=lambda one: main.index(one) if one in main else len(main)
        ):
            heading = getattr(option, "heading", "Other options" if main else "Options")
            if record := option.get_help_record(ctx):
                sections.setdefault(_MAIN if option in main else heading, []).append(record)
        if not main:
            sections = {"Options": []} | sections
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=28)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        examples = (self.epilog or "").splitlines()
        with formatter.section("Examples" if len(examples) > 1 else "Example"):
            formatter.write("".join(f"  {line}\n" for line in examples))


def command(name: str, *examples: str, first: str = "") -> Callable[[Callable[..., None]], Command]:
    """Declares a command. Each example follows `harmoniq NAME`, and `first` has its main flags."""
    return click.command(
        name,
        cls=Command,
        first=first.split(),
        epilog="\n".join(f"harmoniq {name} {e}" for e in examples),
    )
