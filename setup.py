"""Builds the compiled modules, one for each .pyx file. Everything else is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

if not hasattr(os, "fork"):
    raise SystemExit("mabfws needs Linux or another Unix: on Windows, run it in WSL 2 or a container")

FLAGS = ["-O2", "-ftree-vectorize", "-g0", "-fno-strict-aliasing", "-Wno-ignored-attributes", "-Wno-unused-function"]
# MABFWS_CFLAGS is for checked builds, such as "-D_GLIBCXX_ASSERTIONS -fsanitize=address".
CHECKED = os.environ.get("MABFWS_CFLAGS", "").split()
# MABFWS_STABLE_ABI=1 builds one wheel for every Python from 3.11 on, as `make wheels` does.
STABLE_ABI = bool(os.environ.get("MABFWS_STABLE_ABI"))
# They are given here so that inline code from a .pxd file means the same in every module.
DIRECTIVES = {
    "language_level": 3,
    "auto_pickle": False,
    "binding": False,
    "boundscheck": False,
    "cdivision": True,
    "initializedcheck": False,
    "wraparound": False,
}
JOBS = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def is_newer(path, than):
    return os.path.exists(path) and os.path.getmtime(path) >= os.path.getmtime(than)


class BuildChanged(build_ext):
    """Cython runs only here, so that an sdist, or a question about the package, does not wait for it."""

    def run(self):
        every = self.extensions
        self.translate()
        if self.inplace and not self.force:  # an editable install builds in a new folder each time, so look in place
            self.extensions = [each for each in every if not self.is_built(each)]
        super().run()
        self.extensions = every
        for each in every if self.inplace and CHECKED else ():  # so that no usual build takes them for its own
            os.utime(self.get_ext_fullpath(each.name), (0, 0))

    def translate(self):
        for generated in (Path(each.sources[0]).with_suffix(".cpp") for each in self.extensions):
            if not is_newer(generated, "setup.py"):  # the directives or flags may have changed
                generated.unlink(missing_ok=True)
        made = cythonize(self.extensions, include_path=["src"], compiler_directives=DIRECTIVES, nthreads=JOBS)
        sources = {each.name: each.sources for each in made}
        for each in self.extensions:
            each.sources = sources[each.name]

    def is_built(self, extension):
        return is_newer(self.get_ext_fullpath(extension.name), extension.sources[0])


if __name__ == "__main__":  # Cython's worker processes may import this file
    modules = [
        Extension(
            ".".join(source.with_suffix("").parts[1:]),
            [source.as_posix()],
            language="c++",
            extra_compile_args=FLAGS + CHECKED,
            extra_link_args=CHECKED,
            define_macros=[("Py_LIMITED_API", "0x030B0000")] * STABLE_ABI,
            py_limited_api=STABLE_ABI,
        )
        for source in sorted(Path("src").glob("mabfws/*/*.pyx"))
    ]
    options = {"build_ext": {"parallel": JOBS}}
    if STABLE_ABI:
        options["bdist_wheel"] = {"py_limited_api": "cp311"}
    # A build with other flags must neither reuse the usual one's files, nor leave its own for that to reuse.
    if CHECKED:
        options["build"] = {"build_base": "build/checked", "force": True}
    setup(ext_modules=modules, cmdclass={"build_ext": BuildChanged}, options=options)
