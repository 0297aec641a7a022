"""The inner loops: Python source that Cython compiles. docs/search.md explains the method.

Each `.pxd` file declares the C fields and methods of the module of the same name.
"""
