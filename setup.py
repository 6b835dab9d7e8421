"""Builds the compiled modules. Everything else is in pyproject.toml."""

import os

from Cython.Build import cythonize
from setuptools import Extension, setup

# MABFWS_CFLAGS is for checked builds, such as "-D_GLIBCXX_ASSERTIONS -fsanitize=address".
flags = ["-O2", "-ftree-vectorize", "-g0", "-fno-strict-aliasing", "-Wno-ignored-attributes"]
checked = os.environ.get("MABFWS_CFLAGS", "").split()
modules = [
    Extension(
        name,
        [f"src/{name.replace('.', '/')}.pyx"],
        language="c++",
        extra_compile_args=flags + checked,
        extra_link_args=checked,
    )
    for name in ("mabfws._search.kernel", "mabfws._grounding.tables", "mabfws._privacy.sketch")
]
# A build with other flags must neither reuse the usual one's files, nor leave its own for that to reuse.
apart = {"build": {"build_base": "build/checked", "force": True}} if checked else {}
setup(ext_modules=cythonize(modules), options=apart)
