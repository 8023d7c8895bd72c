# Compiling: the entrances, their options, and what they return.
from .circuit_stages import check_is_a_circuit as check_is_a_circuit
from .compiler import compile_circuit as compile_circuit
from .compiler import compile_to_grid as compile_to_grid
from .compiler import compile_weyl as compile_weyl
from .constructions.strategies import STRATEGIES as STRATEGIES
from .decomposition.matrices import MOST_MATRIX_QUBITS as MOST_MATRIX_QUBITS
from .decomposition.own_parts import has_own_matrix as has_own_matrix
from .decomposition.refusals import check_length as check_length
from .options import CompilerOptions as CompilerOptions
from .output.compiled_circuit import CompiledCircuit as CompiledCircuit
from .output.compiled_weyl import CompiledWeyl as CompiledWeyl
from .output.measured import MeasuredCircuit as MeasuredCircuit
from .output.storage import check_format as check_format
from .placement.room import DoesNotFitError as DoesNotFitError
from .search.shift_room import check_axes as check_axes

# isort: split
# The device.
from .device.chip import Chip as Chip
from .device.chip import HardwareWarning as HardwareWarning
from .device.chip_reader import load_chip as load_chip
from .device.devices import DeviceLike as DeviceLike
from .device.layouts import FinalLayout as FinalLayout
from .limits import LIMITS as LIMITS

# isort: split
# Reports: in figures, in words, and on the chip.
from .cost.report import DepthReport as DepthReport
from .cost.report_text import ReportText as ReportText
from .output.drawing import Footprint as Footprint

# isort: split
# A whole shot.
from .loading import LOADERS as LOADERS
from .loading.base import Targets as Targets
from .loading.fitting import FitTask as FitTask
from .shots.pipeline import Pipeline as Pipeline
from .shots.shot_compiler import compile_pipelines as compile_pipelines
from .shots.shot_request import Downstream as Downstream
from .shots.shot_request import ShotRequest as ShotRequest

# isort: split
# What circuits are built from.
from .ir.barriers import BarrierGate as BarrierGate
from .ir.barriers import barrier as barrier
from .ir.barriers import is_barrier as is_barrier
from .ir.expressions import nearest_integer as nearest_integer
from .ir.expressions import substitute as substitute
from .native.synthesis import GatesetLike as GatesetLike
from .native.synthesis import gateset_name as gateset_name
from .output.in_place import native_qft as native_qft
from .output.registers import Register as Register
from .output.state_circuits import MultiplexerCircuit as MultiplexerCircuit
from .output.state_circuits import fitted_circuit as fitted_circuit
from .output.symbol_order import is_order_tag as is_order_tag
from .output.symbol_order import order_tags as order_tags

# isort: split
# Loops that are too slow in Python.
from .routing.kernels.jit import helper as helper
from .routing.kernels.jit import kernel_of as kernel_of
