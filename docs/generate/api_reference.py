"""Makes docs/api.md from the docstrings."""

import inspect
import pathlib
import re

import docstring_parser

import harmoniq_cirq as hq

PAGE = pathlib.Path(__file__).parents[1] / "api.md"
INTRODUCTION = """# API reference

<!-- `make docs` generates this page from the docstrings. -->

`import harmoniq_cirq as hq` gives every public name, and `hq.__version__`. All modules are private.
`help(hq.name)` shows the same text as this page. A program written against these names keeps
working in later releases. [How it works](how-it-works.md) defines the terms.

- A signal is a row. For a circuit or an exact result, a length that is no power of two is padded
  with zeros, with a warning.
- In a list of qubits, the first is the most significant bit. Compiled circuits drop the global
  phase. A shift may be any integer, also as a float that misses one only by rounding.
- A `seed` is an integer or a `numpy.random.Generator`.
- Inputs are never changed. A mistake raises `ValueError`, whose message gives the remedy.
- Reading, encoding, exact PCA and denoising never import Cirq, which takes seconds.
- The compiler is installed as a second package, `transpile`. A file of yours called `transpile.py`
  hides it, which raises an `ImportError` that says so.
"""
SECTIONS = {
    "Denoising": "denoise Denoiser",
    "Signals and their files": "read_signals write_signals read_signal_file SignalFile "
    "generate_signals",
    "The exact method": "Window encode Ensemble density_matrix apply_channel augmented_state "
    "exact_probabilities principal_components reproduce",
    "Gates and circuits": "WeylGate WeylChannel weyl_circuit shift_circuit clock_circuit "
    "prepare_state PreparationTemplate barrier BarrierGate lower_to_grid json_resolver",
    "Compiling": "compile_weyl compile_circuit compile_to_grid read_circuit CompiledWeyl "
    "CompiledCircuit DepthReport save_report save_compiled load_compiled HardwareWarning",
    "Verifying": "verify Verification",
    "Running circuits": "GridSampler",
    "Sampling": "sample Experiment Job Preparations SampleResult load_result QvmBackend "
    "EngineBackend cancel_run BackendError",
    "Components from circuits": "pca_from_shots quantum_pca qpca_circuit qpca_cost QpcaCost",
    "Plots": "plot_denoising plot_eigenvalues plot_results plot_depth plot_layout",
}
# Functions make these, so their constructors are no part of the interface.
RESULTS = {"SignalFile", "CompiledWeyl", "CompiledCircuit", "SampleResult", "Verification"}
# Their methods serve the sampler, and CONTRIBUTING.md describes them.
BACKENDS = {"QvmBackend", "EngineBackend"}


def docstring_of(thing):
    """For a class, its own text and its constructor's."""
    texts = [inspect.getdoc(thing) or ""]
    if inspect.isclass(thing) and "__init__" in vars(thing):
        own = inspect.cleandoc(thing.__init__.__doc__ or "")
        texts += [own[own.index("Args:") :]] if "Args:" in own else []
    return docstring_parser.parse("\n\n".join(texts), docstring_parser.Style.GOOGLE)


def parameters_of(name, thing):
    if name in RESULTS or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return []
    found = inspect.signature(thing).parameters.values()
    return [p.replace(annotation=p.empty) for p in found if p.name != "self"]


def entries(name):
    """Yields the name's own entry, and one for each method and property that this package wrote."""
    thing = getattr(hq, name)
    yield name, thing
    for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else ():
        module = getattr(getattr(value, "fget", getattr(value, "func", value)), "__module__", None)
        is_ours = (module or "").startswith(("harmoniq_cirq", "transpile"))
        if is_ours and not member.startswith("_") and name not in BACKENDS:
            yield f"{name}.{member}", value


def _one_line(text):
    return re.sub(r"\s+", " ", text or "").replace("|", r"\|")


def _entry(name, thing):
    doc, is_member = docstring_of(thing), "." in name
    description = "\n\n".join(filter(None, [doc.short_description, doc.long_description]))
    if not callable(thing):
        return [f"**`{name}`**: {description}"]
    parameters = parameters_of(name, thing)
    call = f"{name}{inspect.Signature(parameters)}" if parameters or is_member else name
    parts = [f"**`{call}`**"] if is_member else [f"### {name}", f"`hq.{call}`"]
    parts.append(description)
    for kind, heading in (("param", "Argument"), ("attribute", "Attribute")):
        described = [p for p in doc.params if p.args[0] == kind]
        if rows := [f"| `{p.arg_name}` | {_one_line(p.description)} |" for p in described]:
            parts.append("\n".join([f"| {heading} | Meaning |", "|---|---|", *rows]))
    parts += [f"Returns: {_one_line(doc.returns.description)}"] if doc.returns else []
    parts += [f"Raises `{error.type_name}`: {_one_line(error.description)}" for error in doc.raises]
    return parts + [f"```pycon\n{example.description}\n```" for example in doc.examples]


def page_text():
    index = [
        f"| {title} | {', '.join(f'[`{name}`](#{name.lower()})' for name in names.split())} |"
        for title, names in SECTIONS.items()
    ]
    parts = [INTRODUCTION.strip(), "\n".join(["| Topic | Names |", "|---|---|", *index])]
    for title, names in SECTIONS.items():
        parts.append(f"## {title}")
        for name in names.split():
            parts += [part for entry in entries(name) for part in _entry(*entry)]
    return "\n\n".join(parts) + "\n"
