"""Finding a family's species table: in one file, a folder of them, or a GeneRax families file."""

from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path

from supergenetree.formats.generax import listed_families
from supergenetree.formats.names import family_key
from supergenetree.formats.species_table import SpeciesTable, read_species_pairs
from supergenetree.formats.text import files_at, stem
from supergenetree.trees.species import SpeciesTree


class SpeciesMaps:
    """A family takes the file that bears its name; one without such a file takes them all."""

    def __init__(
        self,
        source: str | PathLike[str] | Mapping[str, str] | None,
        species: SpeciesTree,
        encoding: str | None,
    ) -> None:
        self._species, self._encoding = species, encoding
        self._files: dict[str, Path] = {}
        if source is None or isinstance(source, Mapping):
            self._joint = SpeciesTable((source or {}).items())
        elif (path := Path(source)).is_dir():
            self._files = {file.name: file for file in files_at(path)}
        elif families := listed_families(path, encoding):
            self._files = {family.name: family.mapping for family in families if family.mapping}
        else:
            self._joint = self._read(path)
        self._by_key: dict[str, list[Path]] = {}
        for name, file in self._files.items():
            for key in {name, stem(Path(name)), family_key(name)}:
                self._by_key.setdefault(key, []).append(file)

    def _read(self, *files: Path) -> SpeciesTable:
        pairs = (p for f in files for p in read_species_pairs(f, self._species, self._encoding))
        return SpeciesTable(pairs, str(files[0]) if len(files) == 1 else "")

    @cached_property
    def _joint(self) -> SpeciesTable:
        return self._read(*dict.fromkeys(self._files.values()))

    def table(self, family: str) -> SpeciesTable:
        files = self._by_key.get(family) or self._by_key.get(family_key(family), [])
        return self._read(*files) if len(files) == 1 else self._joint
