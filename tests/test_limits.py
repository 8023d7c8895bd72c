"""Each refusal comes before the memory is asked for: the child process could not have had it."""

import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest

CASES = {
    "qubits to compile": "hq.compile_weyl(10**5, 'line:4')",
    "qubits to simulate": "hq.sample(pulses[:, :4], downstream=wide)",
    "qubits to simulate with noise": "hq.sample(pulses[:, :2**21], backend='qvm')",
    "qubits in a density matrix": "hq.sample(pulses[:, :2**15], backend=hq.QvmBackend('density'))",
    "qubits to load with gates": "hq.sample(pulses[:, :2**16], backend='qsim')",
    "qubits to measure in all bases": "hq.pca_from_shots(pulses[:, :2**13])",
    "qubits a state in quantum PCA": "hq.quantum_pca(pulses[:, :256])",
    "precision bits to simulate": "hq.quantum_pca(pulses[:, :8], precision_bits=40)",
    "qubits to prepare": "hq.PreparationTemplate(cirq.LineQubit.range(30))",
    "qubits a signal": "hq.generate_signals(40, 1)",
    "rows in a density matrix": "hq.augmented_state(pulses[:, :2**16])",
    "matrix entries in a mixture": "cirq.mixture(hq.WeylChannel(14))",
    "displacements in a window": "hq.Window.gaussian(100_001)",
    "shots": "hq.sample(pulses[:, :4], 10**15)",
    "distinct circuits": "hq.sample(pulses[:, :512], 10**10, basis='pauli', window=large)",
    "distinct counts": "hq.sample(pulses[:, :4096], 10**9, basis='pauli', max_circuits=10**5)",
    "bytes in a file": "hq.read_signals('huge.csv')",
    "samples in all signals": "hq.read_signals('claims.npy')",
}
CHILD = """
import json, resource, sys
import cirq, numpy as np, psutil
import harmoniq_cirq as hq

for name in hq.__all__:
    getattr(hq, name)
wide = cirq.Circuit(cirq.X(cirq.LineQubit(39)))
pulses = np.eye(2, 2**21)
large = hq.Window.uniform(99)
cap = psutil.Process().memory_info().vms + 2**29
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
messages = {}
for name, case in json.loads(sys.argv[1]).items():
    try:
        messages[name] = f"accepted: {eval(case)!r}"
    except Exception as error:
        messages[name] = f"{isinstance(error, ValueError)}: {error}"
print(json.dumps(messages))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")
def test_each_limit_is_refused_under_a_memory_cap(tmp_path):
    (tmp_path / "huge.csv").touch()
    os.truncate(tmp_path / "huge.csv", 2**33)
    with open(tmp_path / "claims.npy", "wb") as file:
        header = {"descr": "<c16", "fortran_order": False, "shape": (10**5, 10**5)}
        np.lib.format.write_array_header_1_0(file, header)
    command = [sys.executable, "-c", CHILD, json.dumps(CASES)]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    (tmp_path / "huge.csv").unlink()
    for name, message in json.loads(printed.stdout).items():
        assert re.search(f"^True: .*{name}.* would take about [\\d.^e+]+ \\w+", message), message
