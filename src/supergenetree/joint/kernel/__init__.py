"""The compiled inner loops of the search. `search.hpp` is the place to start reading."""
