"""The manual, the docstrings and the help say what the package does."""

import difflib
import doctest
import importlib.metadata
import inspect
import os
import pathlib
import re
import shlex
import subprocess
import sys

import cirq
import click
import numpy as np
import pytest

import harmoniq_cirq as hq
from docs.generate import api_reference, examples
from harmoniq_cirq.cli.main import harmoniq as command_line

ROOT = pathlib.Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("hardware_notes/*.md")]
MAIN_NAMES = (
    "denoise Denoiser read_signals compile_weyl compile_circuit sample principal_components "
    "GridSampler"
)


def test_the_reference_is_current_and_has_every_public_name():
    assert api_reference.PAGE.read_text("utf-8") == api_reference.page_text(), "Run `make docs`."
    assert sorted(" ".join(api_reference.SECTIONS.values()).split()) == sorted(hq.__all__)


@pytest.mark.parametrize("public", hq.__all__)
def test_every_argument_and_result_is_described(public):
    for name, thing in api_reference.entries(public):
        doc = api_reference.docstring_of(thing)
        assert doc.short_description, name
        if callable(thing):
            arguments = {p.name for p in api_reference.parameters_of(name, thing)}
            assert arguments <= {p.arg_name.lstrip("*") for p in doc.params}, name
        if (
            callable(thing)
            and not inspect.isclass(thing)
            and inspect.signature(thing).return_annotation != "None"
        ):
            assert doc.returns or doc.short_description.startswith(("Returns", "Yields")), name


def test_the_docstrings_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner, with_examples = doctest.DocTestRunner(), set()
    for name in hq.__all__:
        names = {"hq": hq, "np": np, "cirq": cirq, "pathlib": pathlib}
        test = doctest.DocTestParser().get_doctest(getattr(hq, name).__doc__, names, name, None, 0)
        with_examples |= {name} if runner.run(test).attempted else set()
    assert not runner.failures
    assert with_examples >= set(MAIN_NAMES.split())


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/tutorial-circuits.md",
        "docs/tutorial.md",
        "docs/downstream.md",
        "docs/how-it-works.md",
        "docs/compiling.md",
        "docs/verifying.md",
        "docs/running.md",
        "docs/tolerance.md",
        "docs/images.md",
        "hardware_notes/cures.md",
    ],
)
def test_the_manuals_examples_run_and_print_what_it_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = list(examples.run_examples((ROOT / page).read_text("utf-8")))
    assert any(printed for _, printed in results)
    for example, printed in results:
        if example[4]:
            # The last digits, and the order of near ties, differ between machines.
            words = (re.sub(r"(\.\d)\d+", r"\1", text).split() for text in (example[5], printed))
            assert difflib.SequenceMatcher(None, *words, False).ratio() > 0.8, printed


def first_screen():
    return (ROOT / "README.md").read_text("utf-8").split("\n## ")[0]


def test_the_readme_opens_with_the_shift_and_its_true_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example, printed = list(examples.run_examples(first_screen()))[-1]
    assert "weyl_circuit" in example[3]
    shown, found = (re.findall(r"\d+\.?\d*", text) for text in (example[5], printed))
    np.testing.assert_allclose(np.array(shown, float), np.array(found, float), 0.05)


@pytest.mark.slow
def test_the_readmes_first_command_draws_its_picture(tmp_path):
    target, picture = re.search(
        r"^make (\S+) .* draw (\S+)$", first_screen(), re.MULTILINE
    ).groups()
    installed = ["-o", ".venv/.base", f"HARMONIQ={shlex.quote(sys.executable)} -m harmoniq_cirq"]
    subprocess.run(["make", "-f", ROOT / "Makefile", *installed, target], cwd=tmp_path, check=True)
    assert (tmp_path / picture).read_bytes().startswith(b"\x89PNG")


def test_the_manuals_links_lead_somewhere():
    links = [
        (pathlib.Path(os.path.normpath(page.parent / target)) if target else page, anchor)
        for page in PAGES
        for target, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        )
    ]
    assert links
    for path, anchor in links:
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_flag_is_on_some_page():
    text = " ".join(page.read_text("utf-8") for page in PAGES if page != api_reference.PAGE)
    flags = {
        flag
        for command in (command_line, *command_line.commands.values())
        for option in command.params
        if isinstance(option, click.Option)
        for flag in (*option.opts, *option.secondary_opts)
    }
    assert "--format" in flags
    assert not flags - set(re.findall(r"(?<![\w-])--?\w[\w-]*", text))


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\(([^)#]*)", (ROOT / "README.md").read_text("utf-8"))
    assert {page for page in PAGES if page.parent != ROOT} <= {ROOT / path for path in linked}


def test_every_command_explains_its_options_and_ends_with_examples_that_run(harmoniq):
    hq.write_signals("speech.wav", np.sin(np.arange(40)) / 2, rate=8000)
    names = [
        "generate",
        "sample",
        "results",
        "report",
        "compile",
        "run",
        "pca",
        "denoise",
        "reproduce",
        "cancel",
    ]
    assert sorted(names) == sorted(command_line.commands)
    for name in names:
        command = command_line.commands[name]
        for option in command.params:
            assert not isinstance(option, click.Option) or option.help.endswith("."), option.name
        shown = harmoniq(f"{name} --help").out.split("\nExample")[1].splitlines()[1:]
        assert shown
        for line in shown if name != "cancel" else ():
            harmoniq(line.split(maxsplit=1)[1])
    sections = harmoniq("sample --help").out.split("\n\n")
    assert max(section.count("\n  -") for section in sections) <= 11


def test_version(harmoniq):
    assert hq.__version__ == importlib.metadata.version("harmoniq-cirq")
    assert hq.__version__ in harmoniq("--version").out
