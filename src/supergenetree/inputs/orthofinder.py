"""Where OrthoFinder 2 and 3 leave their results."""

from dataclasses import dataclass
from pathlib import Path

from supergenetree.errors import InputError, some
from supergenetree.formats.text import files_at

_TREES = ("Resolved_Gene_Trees", "Gene_Trees")  # the first are those behind its orthologues
ALL_TREES = "Resolved_Gene_Trees.txt"
_SPECIES_TREES = ("SpeciesTree_rooted_node_labels.txt", "SpeciesTree_rooted.txt")
_ALIGNMENTS = "MultipleSequenceAlignments"
_NO_FAMILY = "SpeciesTreeAlignment"


@dataclass(frozen=True, slots=True)
class Results:
    folder: Path

    def tree_files(self) -> list[Path]:
        for folder in (self.folder / name for name in _TREES):
            if (folder / ALL_TREES).is_file():
                return [folder / ALL_TREES]
            if folder.is_dir() and any(folder.iterdir()):
                return files_at(folder)
        return []

    def alignment_files(self) -> list[Path]:
        folder = self.folder / _ALIGNMENTS
        files = files_at(folder) if folder.is_dir() and any(folder.iterdir()) else []
        return [file for file in files if not file.name.startswith(_NO_FAMILY)]

    def species_tree(self) -> Path | None:
        files = (self.folder / "Species_Tree" / name for name in _SPECIES_TREES)
        return next((file for file in files if file.is_file()), None)


def _holds_results(folder: Path) -> bool:
    return any((folder / name).is_dir() for name in (*_TREES, _ALIGNMENTS))


def results_at(path: Path) -> Results | None:
    """The results that `path` is, or that it holds as its only `Results_` folder."""
    if not path.is_dir():
        return None
    if _holds_results(path):
        return Results(path)
    runs = [folder for folder in sorted(path.glob("Results_*")) if _holds_results(folder)]
    if len(runs) > 1:
        raise InputError(f"{path}: name one of OrthoFinder's runs: {some(r.name for r in runs)}")
    return Results(runs[0]) if runs else None
