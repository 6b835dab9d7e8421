"""Builds the kernel. Everything else is in pyproject.toml."""

import os

from Cython.Build import cythonize
from setuptools import Extension, setup

# MABFWS_CFLAGS is for checked builds, such as "-D_GLIBCXX_ASSERTIONS -fsanitize=address".
flags = ["-O2", "-ftree-vectorize", "-g0", "-fno-strict-aliasing", *os.environ.get("MABFWS_CFLAGS", "").split()]
kernel = Extension("mabfws._search.kernel", ["src/mabfws/_search/kernel.pyx"], language="c++", extra_compile_args=flags)
setup(ext_modules=cythonize([kernel]))
