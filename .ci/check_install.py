"""Installs the package afresh, outside the checkout, and runs its main job.

Name any of wheel, sdist and git; by default all three. The git install sees committed files only.
"""

import pathlib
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


def expect(command, folder, text="", status=0):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != status or text not in done.stdout + done.stderr:
        sys.exit(f"{command} gave status {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def check(source, folder):
    venv.create(folder, with_pip=True)
    python, harmoniq = folder / "bin" / "python", folder / "bin" / "harmoniq"
    expect([python, "-m", "pip", "install", "--quiet", source], folder)
    expect([python, "-I", "-c", TYPED], folder)
    expect([harmoniq, "report", "-n", "4"], folder, "ripple")
    expect([harmoniq, "compile", "-n", "2", "--x", "1", "-o", "shift.qasm"], folder)
    expect([harmoniq, "report", "shift.qasm"], folder, "routed")
    expect([harmoniq, "report", "shift.qasm", "-o", "report.html"], folder)
    (folder / "wide.qasm").write_text(WIDE)
    route = [harmoniq, "compile", "wide.qasm", "-o", "routed.qasm"]
    expect(route, folder, "Compiling the router")
    if "Compiling the router" in expect(route, folder, "routed"):
        sys.exit("The compiled router was not kept.")
    expect([harmoniq, "generate", "-n", "4", "-o", "signals.mat"], folder)
    expect([harmoniq, "sample", "signals.mat", "--plot", "plot.png"], folder, "The run took")
    expect([harmoniq, "denoise", "signals.mat", "-o", "clean.csv"], folder)
    expect([harmoniq, "generate", "-n", "4", "--noise", "0.1", "-o", "noisy.npy"], folder)
    expect([harmoniq, "denoise", "noisy.npy"], folder, "Harmoniq's filter")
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
