"""The router's inner loops, which Numba compiles.

They work on integers alone, so that every machine finds the same route, and they allocate nothing,
which keeps Numba's own time short. Its cache notices changes only in a kernel's own file, so no
kernel calls into another file.
"""
