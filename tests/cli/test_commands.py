import csv
import io
import json
import pathlib
import sys

import cirq
import cirq_google
import numpy as np
import pytest
from cirq_google.api import v2

import harmoniq_cirq as hq
from tests.oracles import assert_acts_as_weyl, literal_channel, literal_state, random_signals

DATA = pathlib.Path(__file__).parents[1] / "data"


def is_picture(name):
    return pathlib.Path(name).read_bytes().startswith(b"\x89PNG")


def test_report_as_table_json_csv_and_plot(harmoniq):
    table = harmoniq("report -n 4..5 --layout --plot depth.png").out
    assert all(
        word in table for word in ("2q depth", "ripple", "qft (not chosen)", "all-to-all", "---")
    )
    assert is_picture("depth.png")
    reports = json.loads(harmoniq("report -n 4,6 --strategy qft --device line:6 --json").out)
    assert [(r["two_qubit_gates"], r["paper"]["two_qubit_gates"]) for r in reports] == [
        (23, 12),
        (59, 30),
    ]
    rows = list(csv.DictReader(io.StringIO(harmoniq("report -n 6 --csv").out)))
    assert [(row["strategy"], row["chosen"]) for row in rows] == [
        ("ripple", "True"),
        ("qft", "False"),
    ]


def test_compile_to_json_proto_and_qasm(harmoniq):
    harmoniq("compile -n 3 --exclude-qubit 6,6 --exclude-pair 6,3:6,4 -o c.json --plot chip.png")
    assert_acts_as_weyl(hq.load_compiled("c.json"), 5, -2)
    assert is_picture("chip.png")

    harmoniq("compile -n 3 --x -5 --z 2 -o c.pb")
    compiled = hq.load_compiled("c.pb.json")
    assert cirq.read_json("c.pb.json")["circuit"] == compiled.resolve(-5, 2)
    proto = v2.program_pb2.Program.FromString(pathlib.Path("c.pb").read_bytes())
    sent = cirq_google.CIRCUIT_SERIALIZER.deserialize(proto)
    cirq.testing.assert_allclose_up_to_global_phase(
        sent.unitary(), compiled.resolve(-5, 2).unitary(), atol=1e-5
    )

    qasm = harmoniq("compile -n 3 --strategy qft --x 1 --format qasm").out
    assert "OPENQASM 2.0" in qasm
    shift = hq.compile_weyl(3, strategy="qft")
    ends = map(shift.input_qubits.index, shift.output_qubits)
    assert "// output: q[{}] q[{}] q[{}]".format(*ends) in qasm
    assert qasm.count("\ncz ") == 6


def test_sample_both_bases_then_merge_and_plot(harmoniq):
    harmoniq("generate -n 3 -m 5 --noise 0.1 --seed 1 -o s.csv")
    printed = harmoniq("sample s.csv --basis both --window 3x1 --seed 1 -o run.json --plot p.png")
    assert " ".join(printed.out.split()).count("shot noise alone") == 2
    assert len(printed.out.splitlines()) <= 15
    assert "fidelity" not in printed.out
    more = harmoniq("results run.time.json run.frequency.json --verbose").out
    assert (more.count("Depth report"), more.count("A moment is")) == (2, 1)
    assert "estimated fidelity" in " ".join(
        harmoniq("sample s.csv --backend qvm --shots 9").out.split()
    )
    assert "read 5 complex signals of length 8" in printed.err
    assert "%|" not in printed.err
    second = json.loads(
        harmoniq("sample s.csv --window 3x1 --seed 2 --shots 50 --json -q -o two.json").out
    )
    wanted = hq.sample(hq.read_signals("s.csv"), 50, window=hq.Window.gaussian(3, 1), seed=2)
    assert second["counts"] == wanted.counts.tolist()
    merged = json.loads(
        harmoniq("results run.time.json two.json --json -o all.json --plot all.png").out
    )
    assert merged["shots"] == hq.load_result("all.json").shots == 100_050
    assert is_picture("p.png")
    assert is_picture("all.png")


def test_noisy_sample_with_correction(harmoniq):
    summary = json.loads(
        harmoniq(
            "sample --backend qvm --device rainbow --correct-readout --seed 1 --json --plot p.png"
        ).out
    )
    assert summary["expected_distance"] < summary["corrected_distance"] < summary["distance"]


def test_dry_run_needs_no_account_and_writes_nothing(harmoniq):
    printed = harmoniq("sample --backend engine --dry-run --shots 2000000 -o run.json --seed 1")
    assert all(
        words in printed.out for words in (" jobs", "circuits", "bytes", "estimated fidelity")
    )
    assert list(pathlib.Path().iterdir()) == []


@pytest.mark.parametrize(
    ("flags", "state_error"),
    [
        ("--method exact", 1e-9),
        ("--method shots --shots 4000000 --seed 1", np.sqrt(5**3 / 4e6)),
        ("--method qpca --copies 100000000 --seed 1", hq.qpca_cost(3, copies=10**8).swap_error),
    ],
)
def test_pca_and_denoise_by_each_method(harmoniq, flags, state_error):
    signals = random_signals(4, 8) + 5
    hq.write_signals("s.mat", signals)
    values, vectors = np.linalg.eigh(
        literal_channel(literal_state(signals), hq.Window.gaussian(3, 1))
    )
    found = json.loads(harmoniq(f"pca s.mat -k 2 --window 3x1 --json --plot e.png {flags}").out)
    np.testing.assert_allclose(found["eigenvalues"], values[:-3:-1], atol=state_error)

    assert (
        "projected on 2 principal components"
        in harmoniq(f"denoise s.mat -k 2 --window 3x1 -o out.npy {flags}").err
    )
    centered = signals - signals.mean(axis=0)
    wanted = signals.mean(axis=0) + centered @ vectors[:, -2:].conj() @ vectors[:, -2:].T
    # Davis and Kahan: a subspace turns by at most the error in the state over the spectral gap.
    bound = 2 * state_error / (values[-2] - values[-3])
    assert np.linalg.norm(np.load("out.npy") - wanted) < bound * np.linalg.norm(centered)
    assert bound < 0.25


def test_automatic_denoising_keeps_layout_and_says_what_it_chose(harmoniq):
    rng = np.random.default_rng(0)
    clean = 100 + rng.normal(size=(1, 9)) * np.sin(np.arange(50) / 6)[:, None]
    np.savetxt("s.txt", clean + 0.3 * rng.normal(size=clean.shape))
    printed = harmoniq("denoise s.txt --columns -o out.tsv --plot d.png")
    assert all(
        words in printed.err for words in ("standard deviation of 0.", "mean of these filters")
    )
    assert np.std(np.loadtxt("out.tsv", delimiter="\t") - clean) < 0.15
    assert is_picture("d.png")


def test_a_terminal_gets_progress_bars_and_no_flood(harmoniq, monkeypatch):
    assert json.loads(harmoniq("compile -n 2").out)["format"] == "harmoniq-compiled-weyl"
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    printed = harmoniq("compile -n 2")
    assert (printed.out, "add -o" in printed.err) == ("", True)
    assert json.loads(harmoniq("compile -n 2 --json").out)["report"]["n"] == 2
    assert "100%|" in harmoniq("sample --shots 10").err


def test_the_terminals_report_answers_first_and_fits_in_100_columns(harmoniq):
    text = harmoniq("report -n 12 --window 7 --tolerance 0.2 --layout").out
    assert text.startswith("A shift of 12 bits takes ")
    text += harmoniq("sample --backend qvm --tolerance 0.2 --shots 100 --seed 1").out
    assert max(map(len, text.splitlines())) <= 100


def test_a_dry_run_on_the_simulator_names_its_shots(harmoniq):
    printed = harmoniq("sample --dry-run --shots 5000 --window uniform:3x1 --seed 1").out
    assert "5,000 shots of 48 circuits would run on this computer" in printed
    assert "job" not in printed


def test_pca_writes_what_the_name_says(harmoniq):
    hq.write_signals("s.csv", random_signals(4, 8))
    printed = json.loads(harmoniq("pca s.csv --json -o a.npy").out)
    np.testing.assert_array_equal(np.load("a.npy").imag, printed["vectors"]["imag"])
    found = np.loadtxt(io.StringIO(harmoniq("pca s.csv -o -").out), complex, delimiter=",")
    np.testing.assert_array_equal(found, np.load("a.npy"))


def test_reproduce(harmoniq):
    tables = json.loads(harmoniq("reproduce -n 3 --instances 1 --workers 1 --json").out)
    assert len(tables["noise-level-n3"]) == 10
    assert is_picture("reproduction/noise-level.png")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("report -n 9..4", "Write 6, 4..12"),
        ("report -n 30 --device rainbow", "fits up to n = 17"),
        ("report --qubits everything", "names no qubits"),
        ("compile -n 3 --format qasm", "Give --x and --z"),
        ("generate -o signals.xyz", "gives no format"),
        ("sample missing.csv", "Check the path"),
        ("sample one.csv", "only one signal"),
        ("sample missing.csv -o nowhere/run.json", "Can't write"),
        ("sample missing.csv --plot plot.doc", "no picture format"),
        ("sample --window 4", "must be odd"),
        ("sample --window round", "Unknown window"),
        ("sample --backend engine", "GOOGLE_CLOUD_PROJECT"),
        ("sample --processor chip", "Add --backend engine"),
        ("denoise one.csv -o one.csv", "named twice"),
        ("denoise one.csv --copies 5", "belongs to --method qpca"),
        ("denoise one.csv -k many", "not a valid integer"),
        ("results one.csv", "not written by harmoniq"),
        ("results one.csv -o -", "name one"),
        ("reproduce -o -", "name one"),
        ("pca one.csv --method shots --record -", "name one"),
        ("compile -n 2 -o layout.png", "use --plot"),
        ("compile -n 2 --json -o a.qasm", "promises OpenQASM, but this writes JSON"),
        ("compile -n 2 --x 1 --format qasm -o a.json", "End the name with .qasm"),
        ("compile -n 2 --json --format proto -o a", "Give one"),
        ("report -n 2 --json -o a.html", "promises a web page"),
        ("report -n 2 -o a.pdf", "promises a picture"),
        ("sample -o run.npy", "End the name with .json"),
        ("pca one.csv --json -o a.png", "promises a picture"),
        (f"report {DATA / 'run-v1.json'} --device weber", "compiled already"),
    ],
)
def test_a_mistake_gives_one_message_and_status_2(harmoniq, line, message):
    pathlib.Path("one.csv").write_text("1.5,2\n")
    printed = harmoniq(line, status=2)
    assert message in printed.err
    assert (printed.out, printed.err.count("Error")) == ("", 1)
    assert [path.name for path in pathlib.Path().iterdir()] == ["one.csv"]


def test_a_missing_extra_names_its_install_command(harmoniq, monkeypatch):
    monkeypatch.setitem(sys.modules, "qsimcirq", None)
    assert "pip install 'harmoniq-cirq[qsim]'" in harmoniq("sample --backend qsim", status=2).err


def test_ctrl_c_leaves_the_old_file_whole(harmoniq, monkeypatch):
    def interrupted(*_):
        yield "1.0,2.0\n"
        raise KeyboardInterrupt

    pathlib.Path("s.csv").write_text("old")
    monkeypatch.setattr("harmoniq_cirq.signals.writing.text_lines", interrupted)
    assert harmoniq("generate -o s.csv", status=130).err.strip() == "Interrupted."
    assert [(path.name, path.read_text()) for path in pathlib.Path().iterdir()] == [
        ("s.csv", "old")
    ]
