"""`compile` and `report` on several files, against what they give for each file alone."""

import csv
import dataclasses
import io
import json
import os
import pathlib
import sys

import cirq
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.cli import printing
from harmoniq_cirq.cli.main import main

BELL = "OPENQASM 2.0; qreg q[2]; h q[0]; cx q[0], q[1];"
CHAIN = "OPENQASM 2.0; qreg q[3]; h q[0]; cx q[0], q[1]; cx q[1], q[2];"
TURN = "OPENQASM 3; input float t; qubit q; rx(t + 1/2) q;"
BAD = "OPENQASM 2.0;\nnonsense q;"


@pytest.fixture
def run(harmoniq):
    write({"a.qasm": BELL, "b.qasm": CHAIN, "t.qasm": TURN, "bad.qasm": BAD})
    return lambda line, status=0: harmoniq(f"{line} --device line:3", status)


def write(files):
    for name, text in files.items():
        pathlib.Path(name).parent.mkdir(exist_ok=True)
        pathlib.Path(name).write_text(text)


def rows_of(printed):
    return list(csv.DictReader(io.StringIO(printed.out)))


def test_every_format_has_each_files_own_figures_and_the_failure(run):
    line = "report bad.qasm b.qasm a.qasm ./a.qasm"
    failed, *entries = json.loads(run(f"{line} --json", 2).out)
    assert failed["file"] == "bad.qasm"
    assert "at line 2" in failed["error"]
    assert entries == [
        {"file": name, **json.loads(run(f"report {name} --json").out)[0]}
        for name in ("b.qasm", "a.qasm")
    ]
    assert [
        (row["file"], row["two_qubit_gates"], row["error"])
        for row in rows_of(run(f"{line} --csv", 2))
    ] == [("bad.qasm", "", failed["error"]), ("b.qasm", "2", ""), ("a.qasm", "1", "")]

    printed = run(f"{line} --layout", 2)
    table = [row.split()[:2] for row in printed.out.splitlines()[2:5]]
    assert table == [["bad.qasm", "failed"], ["b.qasm", "3"], ["a.qasm", "2"]]
    assert run("report a.qasm --layout").out.split("n = 2\n")[-1] in printed.out
    assert "[2/3] b.qasm\n" in printed.err
    assert printed.err.endswith("1 of 3 files failed: bad.qasm.\n")

    run(f"{line} -o all.html", 2)
    page = pathlib.Path("all.html").read_text()
    assert "<h2>b.qasm</h2>" in page
    assert "<h2>a.qasm</h2>" in page
    assert "at line 2" in page
    run("report bad.qasm missing.qasm -o all.html", 2)
    assert pathlib.Path("all.html").read_text() == page


def test_a_folder_gives_its_circuits_and_names_the_rest(run, harmoniq):
    write({"in/c10.qasm": BELL, "in/c9.QASM": BELL, "in/notes.txt": "", "in/.hidden.qasm": BAD})
    write({"in/data.json": "[1]", "in/fits.json": '{"format": "harmoniq-fits"}', "in/sub/x": ""})
    cirq.to_json(cirq.FrozenCircuit(cirq.H(cirq.q(0))), "in/d.json")
    run("compile b.qasm -o in")
    printed = harmoniq("report in --csv")
    assert [(row["file"], row["device"]) for row in rows_of(printed)] == [
        ("in/b.json", "line:3"),
        *((f"in/{name}", "willow_pink") for name in ("c9.QASM", "c10.qasm", "d.json")),
    ]
    assert "Left out of in: data.json, fits.json, notes.txt, sub/." in printed.err
    assert "line:3 (cz)" in harmoniq("report in").out
    run("compile in -o out")
    assert sorted(os.listdir("out")) == ["c10.json", "c9.json", "d.json"]
    assert "'in/sub' has no .qasm file" in run("report in/sub", 2).err


@pytest.mark.parametrize(("kind", "end"), [("json", "json"), ("qasm", "qasm"), ("proto", "pb")])
def test_each_output_is_that_of_its_file_alone(run, monkeypatch, kind, end):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CHAIN.encode())))
    printed = run(f"compile bad.qasm t.qasm - -o out --param t=0.5 --format {kind}", 2)
    assert "Warning: t.qasm: OpenQASM 3 divides" in printed.err
    assert not printed.out
    for name, alone in {"t": "t.qasm --param t=0.5", "stdin": "b.qasm"}.items():
        run(f"compile {alone} -o alone.{end}")
        found, wanted = pathlib.Path(f"out/{name}.{end}"), pathlib.Path(f"alone.{end}")
        assert found.read_bytes() == wanted.read_bytes()
    assert len(os.listdir("out")) == (4 if kind == "proto" else 2)


def test_a_value_that_no_file_needs_and_one_that_is_missing(run):
    assert "has the symbol 's'" in run("compile a.qasm b.qasm -o out --param s=1", 2).err
    printed = run("compile t.qasm a.qasm -o out --format qasm", 2)
    assert "Error: t.qasm: The circuit's symbol 't' has no value" in printed.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compile b.qasm a.qasm -o . --format qasm", "would overwrite the source 'b.qasm'"),
        ("compile a.qasm b.qasm -o linked", "would overwrite the source 'b.qasm'"),
        ("report a.qasm linked/a.json -o linked/a.json", "would overwrite the source"),
        ("compile a.qasm other/A.qasm -o out", "would both be written to"),
        ("compile a.qasm b.qasm", "Give -o FOLDER"),
        ("compile a.qasm b.qasm -o out.json", "names a file"),
        ("compile a.qasm b.qasm -o out --plot chip.png", "layout of one circuit"),
    ],
)
def test_refusals_come_before_any_work(run, line, message):
    write({"other/A.qasm": BELL})
    os.mkdir("linked")
    os.symlink("../b.qasm", "linked/a.json")
    before = sorted(pathlib.Path().rglob("*"))
    printed = run(line, 2)
    assert message in printed.err
    assert "[1/2]" not in printed.err
    assert sorted(pathlib.Path().rglob("*")) == before
    assert pathlib.Path("b.qasm").read_text() == CHAIN


@pytest.mark.parametrize("command", ["report a.qasm b.qasm", "compile a.qasm b.qasm -o ."])
def test_a_wrong_device_gets_one_message(run, harmoniq, command):
    assert harmoniq(f"{command} --device nope", 2).err.count("Unknown device") == 1


@pytest.mark.parametrize(
    ("verdict", "more", "status"),
    [(True, "", 0), (None, "", 4), (False, "", 3), (None, "bad.qasm", 2), (False, "bad.qasm", 3)],
)
def test_no_verdict_or_failure_is_hidden(run, monkeypatch, verdict, more, status):
    def verify(source, *others, real=hq.verify, **options):
        found = real(source, *others, **options)
        is_first = len(source.all_qubits()) == 2
        return dataclasses.replace(found, equivalent=verdict) if is_first else found

    monkeypatch.setattr(hq, "verify", verify)
    printed = run(f"compile a.qasm {more} b.qasm -o out --verify", status)
    assert sorted(os.listdir("out")) == ["a.json"] * (verdict is not False) + ["b.json"]
    assert ("differed from the source: a.qasm." in printed.err) == (verdict is False)
    assert ("could not be verified: a.qasm." in printed.err) == (verdict is None)
    assert ("failed: bad.qasm." in printed.err) == bool(more)
    rows = rows_of(run(f"report a.qasm b.qasm {more} --csv --verify", status))
    word = {True: "equivalent", False: "different", None: "can't tell"}[verdict]
    assert [row["verdict"] for row in rows[:2]] == [word, "equivalent"]


def test_a_crash_on_one_file_stops_no_other(run, monkeypatch):
    real = hq.read_circuit
    monkeypatch.setattr(hq, "read_circuit", lambda name: real(name) if name != "a.qasm" else {}[1])
    assert "a.qasm: The compiler broke down" in run("compile a.qasm b.qasm -o out", 2).err
    assert os.listdir("out") == ["b.json"]


def test_odd_names_stay_text(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["=1+1.qasm", '@a,"b".qasm', "a\n\x1b[2J.qasm", "<i>$^$.qasm", "\udcff.qasm"]
    write(dict.fromkeys(names, BELL))

    def run(line):
        with pytest.raises(SystemExit, match=r"^0$"):
            main([*line.split(), "--device", "line:3", *names])
        return capsys.readouterr()

    shown = ["=1+1.qasm", '@a,"b".qasm', r"a\n\x1b[2J.qasm", "<i>$^$.qasm", r"\udcff.qasm"]
    found = [row["file"] for row in rows_of(run("report --csv"))]
    assert found == [f"./{shown[0]}", f"./{shown[1]}", *shown[2:]]
    assert [entry["file"] for entry in json.loads(run("report --json").out)] == names
    figures = []
    monkeypatch.setattr(printing, "emit_figure", lambda it, _: figures.append(it))
    assert "\x1b" not in run("report -o all.html --plot all.png").err
    assert "<h2>&lt;i&gt;$^$.qasm</h2>" in pathlib.Path("all.html").read_text()
    figures[0].draw_without_rendering()
    assert [label.get_text() for label in figures[0].axes[0].get_yticklabels()] == shown
    assert [bar.get_width() for bar in figures[0].axes[1].patches] == [1] * len(names)


def test_only_a_terminal_gets_a_bar(run, monkeypatch):
    assert run("report a.qasm b.qasm").err == "[1/2] a.qasm\n[2/2] b.qasm\n"
    assert not run("report a.qasm b.qasm -q").err
    monkeypatch.setattr(printing, "shows_progress", lambda quiet: True)
    assert "0%|" in (printed := run("report a.qasm b.qasm").err)
    assert "[1/2]" not in printed
