"""The router: brings the wires of each gate next to each other, in as few native gates as it can.

The modules that need `kernels/` load only when a circuit first needs a swap, so that no other work
waits for Numba.
"""
