"""Runs the examples on a page of the manual, and keeps the output that it shows up to date."""

import contextlib
import io
import pathlib
import re
import shlex
import tempfile

from harmoniq_cirq.cli.main import main

DOCS = pathlib.Path(__file__).parents[1]
# A block of code, and the block of output that may follow it.
EXAMPLE = re.compile(r"(```(python|sh)\n(.*?)```\n)(\n```text\n(.*?)```\n)?", re.DOTALL)


def run_command(line):
    """Runs what follows `harmoniq` on a line, and raises if it fails."""
    try:
        main(shlex.split(line, comments=True))
    except SystemExit as ending:
        if ending.code:
            raise RuntimeError(f"`harmoniq {line}` ended with status {ending.code}.") from None


def run_examples(text):
    """Runs the examples in order, in an empty current folder. Yields each with what it printed."""
    names = {}
    pathlib.Path("examples").symlink_to(DOCS.parent / "examples")
    for example in EXAMPLE.finditer(text):
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            if example[2] == "python":
                exec(example[3], names)
            else:
                for line in re.findall(r"^harmoniq (.*)", example[3], re.MULTILINE):
                    run_command(line)
        yield example, printed.getvalue()


def refresh_output(page):
    text = page.read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        results = list(run_examples(text))
    for example, printed in reversed(results):
        if example[4]:
            text = text[: example.start(5)] + printed + text[example.end(5) :]
    page.write_text(text, "utf-8")
