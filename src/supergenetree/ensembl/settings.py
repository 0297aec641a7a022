"""Which release to download, and from where."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class EnsemblSettings:
    """The config's `ensembl:` keys, when they name a release. config/README.md describes them."""

    release: int
    collection: str = "default"
    base_url: str = "https://ftp.ensembl.org/pub"
    folder: str | None = None
    stem: str | None = None
    species_tree_url: str | None = None
    species_tree_sha256: str | None = None
    attempts: int = 6
    first_wait: float = 2
