"""The papers' methods, a file for each, with its kernels beside it."""
