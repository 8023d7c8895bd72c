"""No output takes the place of a run, and none depends on the terminal's encoding."""

import contextlib
import io
import json
import pathlib
import shutil
import sys

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.cli.main import main

DATA = pathlib.Path(__file__).parents[1] / "data"
RUNS = sorted(path.name for path in DATA.glob("*.json*") if not path.name.startswith(("co", "rel")))
KINDS = ["run-v1.json", "circuit-run-v1-unfinished.json", "fits-v1.jsonl", "reproduce-v1.jsonl"]
TURN = "OPENQASM 3; input float ψ; qubit q; bit δ; rx(ψ) q; δ = measure q;"
# Each line, and the file that it would write.
WRITERS = {
    "compile in/turn.qasm -o in/turn.json": "in/turn.json",
    "compile in -o in": "in/turn.json",
    "compile -n 2 -o a.pb": "a.pb.json",
    "compile -n 2 --plot a.png": "a.png",
    "report -n 2 -o a.json": "a.json",
    "report in -o a.html": "a.html",
    "generate -n 2 -o a.csv": "a.csv",
    "denoise signals.csv -o a.npy": "a.npy",
    "pca signals.csv -o a.json": "a.json",
    "run in/turn.qasm --plot a.svg": "a.svg",
    "reproduce -n 2 -o in": "in/eigenvalues.csv",
}
RECORDERS = {
    "sample --basis both -o a.json": ("a.frequency.json", "run-v1.json"),
    "pca signals.csv --method shots --record a.json": ("a.json", "run-v1.json"),
    "results other.json -o a.json": ("a.json", "run-v1.json"),
    "run in/turn.qasm -o a.json": ("a.json", "circuit-run-v1-unfinished.json"),
}


@pytest.fixture
def refuses(harmoniq, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/turn.qasm").write_text(TURN, "utf-8")
    (tmp_path / "signals.csv").write_text("1,2,4,3\n2,7,1,1\n5,3,3,0\n")

    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def check(line, name, run):
        shutil.copy(DATA / run, name)
        before = files()
        assert "which would be lost" in harmoniq(line, status=2).err
        assert files() == before

    return check


@pytest.mark.parametrize("line", WRITERS)
def test_no_command_writes_over_a_run(line, refuses):
    for run in KINDS:
        refuses(line, WRITERS[line], run)


@pytest.mark.parametrize("line", RECORDERS)
def test_no_run_starts_if_one_of_its_files_holds_another_kind(line, refuses):
    name, own = RECORDERS[line]
    for run in sorted({*KINDS} - {own}):
        refuses(line, name, run)


def test_the_library_keeps_runs_of_every_version_also_after_a_json_tool(tmp_path):
    compiled, path = hq.compile_weyl(1, "line:1"), tmp_path / "kept.txt"
    (tmp_path / "link.txt").symlink_to(path)
    for name in RUNS:
        stored = (DATA / name).read_bytes()
        head = json.dumps(json.loads(stored.splitlines()[0]), indent=2, sort_keys=True)
        for content in (stored, head.encode("utf-8-sig"), head.encode("utf-16")):
            path.write_bytes(content)
            with pytest.raises(ValueError, match="which would be lost"):
                hq.save_compiled(path, compiled)
            with pytest.raises(ValueError, match="which would be lost"):
                hq.write_signals(tmp_path / "link.txt", [[1, 2]])
            assert path.read_bytes() == content


def test_a_run_where_the_fits_would_go_is_kept(tmp_path):
    shutil.copy(DATA / "run-v1.json", tmp_path / ".run.json.fits")
    hq.sample([[1, 2], [4, 3]], 10, device="line:1", output=tmp_path / "run.json")
    assert (tmp_path / ".run.json.fits").read_bytes() == (DATA / "run-v1.json").read_bytes()


def test_a_compiled_circuit_is_replaced_and_is_known_with_sorted_keys(tmp_path):
    path, circuit = tmp_path / "a.json", cirq.Circuit(cirq.CZ(*cirq.LineQubit.range(2)))
    hq.save_compiled(path, hq.compile_weyl(1, "line:1"))
    hq.save_compiled(path, compiled := hq.compile_circuit(circuit, "line:2"))
    path.write_text(json.dumps(json.loads(path.read_text()), indent=400, sort_keys=True))
    assert hq.load_compiled(path).circuit == compiled.circuit


@pytest.fixture
def in_cp1252(tmp_path, monkeypatch):
    """Runs the command with strict streams, and returns the bytes of both."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ψ.qasm").write_text(TURN, "utf-8")

    def run(line, status=0):
        out, err = (io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True) for _ in range(2))
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", err)
            with pytest.raises(SystemExit, match=f"^{status}$"):
                main(line.split())
        assert out.errors == "strict"
        return out.buffer.getvalue(), err.buffer.getvalue()

    return run


def test_a_letter_that_the_encoding_lacks_is_shown_as_an_escape(in_cp1252):
    line = f"run ψ.qasm --device line:1 --shots 70 --param ψ={np.pi}"
    text = in_cp1252(line)[0]
    assert rb"at \u03c8 = 3.14" in text
    assert b"1  70  ###" in text
    assert json.loads(in_cp1252(f"{line} --json")[0])["values"] == {"ψ": np.pi}
    assert rb"\u03c8" in in_cp1252("run ψ.qasm", status=2)[1]


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("denoise λ.csv -k 1 --window 1", "out.csv"),
        ("report ψ.qasm é.qasm --device line:1 --csv", "out.csv"),
        ("compile ψ.qasm --device line:1 --param ψ=1 --format qasm", "out.qasm"),
    ],
)
def test_printed_data_is_what_a_file_would_get(line, name, in_cp1252):
    pathlib.Path("λ.csv").write_text("λ,µ,c,d\n1,2,4,3\n2,7,1,1\n5,3,3,0\n", "utf-8")
    shutil.copy("ψ.qasm", "é.qasm")
    in_cp1252(f"{line} -o {name}")
    written = pathlib.Path(name).read_bytes()
    assert not written.isascii()
    assert in_cp1252(line)[0] == written


def test_data_also_goes_to_a_stream_of_text():
    with contextlib.redirect_stdout(io.StringIO()) as out, pytest.raises(SystemExit, match="0"):
        main(["generate", "-n", "1", "-m", "3"])
    assert len(out.getvalue().splitlines()) == 3
