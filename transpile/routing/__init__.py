"""The router: brings the wires of each gate next to each other, in as few native gates as it can.

Only the modules in `kernels/` import Numba, and they load when a circuit first needs a swap.
"""
