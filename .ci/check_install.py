"""Installs the package afresh, outside the checkout, and uses each name and each command.

Name any of wheel, sdist and git; by default all three. The git install sees committed files only.
"""

import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import venv

ROOT = pathlib.Path(__file__).resolve().parents[1]
TYPED = """
import importlib.resources as resources
for package, name in [
    ("harmoniq_cirq", "py.typed"), ("harmoniq_cirq", "__init__.pyi"),
    ("transpile", "py.typed"), ("transpile", "__init__.pyi"),
]:
    path = resources.files(package) / name
    assert path.is_file() and "site-packages" in str(path), path
"""
WIDE = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[50];\n' + "".join(
    f"ccx q[{k}], q[{(k + 1) % 50}], q[{(k + 7) % 50}];\n" for k in range(50)
)
# Each line gets a process of its own, and must print its text. Later ones read earlier ones' files.
EXAMPLES = {
    "generate -n 4 -o signals.mat": "",
    "generate -n 4 --noise 0.1 -o noisy.npy": "",
    "denoise signals.mat -o clean.csv": "",
    "denoise noisy.npy": "Harmoniq's filter",
    "pca signals.mat -o components.csv --plot eigenvalues.png": "eigenvalue",
    "report -n 4": "ripple",
    "compile -n 2 --x 1 -o shift.qasm": "",
    "report shift.qasm": "routed",
    "report shift.qasm -o report.html": "",
    "run shift.qasm --backend qvm -o counts.json --plot counts.png": "observed fidelity",
    "results counts.json": "observed fidelity",
    "sample signals.mat -o run.json --plot plot.png": "The run took",
    "results run.json --plot again.png": "The run took",
    # This run has no job out, so nothing is asked of Google.
    "cancel engine.json": "No job",
    "reproduce -n 3 --instances 1 --workers 2 -o figures": "figures",
}
COMMANDS = "from harmoniq_cirq.cli.main import harmoniq; print(*harmoniq.commands)"


def expect(command, folder, text="", status=0):
    # A checkout on the path would stand in for the installed package.
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=False)
    if done.returncode != status or text not in done.stdout + done.stderr:
        sys.exit(f"{command} gave status {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def check_each_has_an_example(commands):
    if missing := set(commands) - {line.split()[0] for line in EXAMPLES}:
        sys.exit(f"Nothing runs {sorted(missing)}. Add real work for each to EXAMPLES.")


def check(source, folder):
    venv.create(folder, with_pip=True)
    python, harmoniq = folder / "bin" / "python", folder / "bin" / "harmoniq"
    expect([python, "-m", "pip", "install", "--quiet", source], folder)
    expect([python, "-I", "-c", TYPED], folder)
    expect([python, "-I", ROOT / ".ci" / "load_names.py"], folder)
    check_each_has_an_example(expect([python, "-I", "-c", COMMANDS], folder).split())
    shutil.copy(ROOT / "tests" / "data" / "run-v3-unfinished.json", folder / "engine.json")
    for line, text in EXAMPLES.items():
        expect([harmoniq, *line.split()], folder, text)
    (folder / "wide.qasm").write_text(WIDE)
    route = [harmoniq, "compile", "wide.qasm", "-o", "routed.qasm"]
    expect(route, folder, "Compiling the router")
    if "Compiling the router" in expect(route, folder, "routed"):
        sys.exit("The compiled router was not kept.")
    expect([harmoniq, "sample", "--backend", "qsim"], folder, "harmoniq-cirq[qsim]", status=2)


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = pathlib.Path(name)
        expect([sys.executable, "-m", "build", "--outdir", scratch, ROOT], scratch)
        sources = {
            "wheel": next(scratch.glob("*.whl")),
            "sdist": next(scratch.glob("*.tar.gz")),
            "git": f"git+{ROOT.as_uri()}",
        }
        for kind in sys.argv[1:] or sources:
            check(sources[kind], scratch / kind)
            print(f"The install from {kind} works.")


if __name__ == "__main__":
    main()
