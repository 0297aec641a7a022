"""The compiled core of the built-in engine. `pruning.hpp` is the place to start reading."""
