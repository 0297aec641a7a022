"""Compiles the solver kernel and bundles the workflow. The rest is in pyproject.toml."""

import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_py import build_py

KERNEL = Path("src/supergenetree/solvers/kernel")
WORKFLOW_FOLDERS = ("config", "envs", "profiles", "scripts", "workflow")


class BuildWithWorkflow(build_py):
    """`supergenetree run` finds the workflow in the package, or else in the checkout."""

    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        bundled = Path(self.build_lib, "supergenetree", "bundled")
        shutil.rmtree(bundled, ignore_errors=True)
        for folder in WORKFLOW_FOLDERS:
            shutil.copytree(folder, bundled / folder, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy("Snakefile", bundled)


setup(
    cmdclass={"build_py": BuildWithWorkflow},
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
