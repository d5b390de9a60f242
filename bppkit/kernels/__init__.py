"""Kernels: hot loops that numba compiles when the package is built, and that run without numba.

`jit` has the decorators. `build` and `compiler` turn the kernels of each module into one object
file, which `object_files` stores and `loader` loads. docs/kernels.md explains the design.
"""
