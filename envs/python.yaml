# python.post-deploy.sh adds the package and its pinned dependencies.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python =3.12
  - pip
  - cxx-compiler
