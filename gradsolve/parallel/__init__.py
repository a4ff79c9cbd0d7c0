"""Compiled kernels, the threads that run them, and worker processes."""
