"""Compiles the solver kernel. Everything else is declared in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNEL = Path("src/supergenetree/solvers/kernel")

setup(
    ext_modules=cythonize(
        [
            Extension(
                f"supergenetree.solvers.kernel.{source.stem}",
                [str(source)],
                language="c++",
                extra_compile_args=["-O2", "-g0"],
            )
            for source in sorted(KERNEL.glob("[a-z]*.py"))
        ],
        build_dir="build",
        include_path=["src"],
        compiler_directives={"language_level": 3, "cdivision": True},
    ),
    options={"build_ext": {"parallel": 2}},
)
