"""Where a release of Ensembl Compara keeps its files."""

import hashlib
import logging
import re
import tempfile
from pathlib import Path

from supergenetree.ensembl.download import Digest, Downloader, NotFoundError, UnavailableError
from supergenetree.ensembl.settings import EnsemblSettings
from supergenetree.errors import InputError, RunError
from supergenetree.formats.output import staged
from supergenetree.inputs.tree_files import read_records

_log = logging.getLogger(__name__)
_REPOSITORY = "https://raw.githubusercontent.com/Ensembl/ensembl-compara"
_COMMIT_84 = "5f9319c9c083c553078c23067ba48f21c48b623a"
_SHA256_84 = "baa3b2d08a3efd54773cfc1fc9a90bc714474951b3049088fa1fa699fdbc5c03"
_MD5 = re.compile(r"[0-9a-fA-F]{32}")
_LAST_OLD_LAYOUT = 85
_SPECIES_TREES = (  # each with the first release that has it
    (99, "conf/vertebrates/species_tree.branch_len.nw"),
    (96, "scripts/pipeline/species_tree.vertebrates.branch_len.nw"),
    (92, "scripts/pipeline/species_tree.ensembl.branch_len.nw"),
    (0, "scripts/pipeline/species_tree.ensembl.topology.nw"),
)
_OTHER_DIVISION = re.compile(
    r"ensemblgenomes|/(plants|metazoa|fungi|protists|bacteria|pan_ensembl)/", re.IGNORECASE
)


def _folder_url(ensembl: EnsemblSettings) -> str:
    folder = ensembl.folder or f"release-{ensembl.release}/emf/ensembl-compara/homologies"
    return f"{ensembl.base_url.rstrip('/')}/{folder.strip('/')}"


def _stems(ensembl: EnsemblSettings) -> list[str]:
    if ensembl.stem:
        return [ensembl.stem]
    old = f"Compara.{ensembl.release}.protein"
    new = f"{old}_{ensembl.collection}"
    if ensembl.collection != "default":
        return [new]
    return [old, new] if ensembl.release <= _LAST_OLD_LAYOUT else [new, old]


def _is_another_division(ensembl: EnsemblSettings) -> bool:
    """The others are named in their URLs, and number their folders 53 below the release."""
    url = f"{_folder_url(ensembl)}/"
    return bool(_OTHER_DIVISION.search(url)) or f"/release-{ensembl.release - 53}/" in url


def species_tree_source(ensembl: EnsemblSettings) -> tuple[str, str | None]:
    """Its URL, and its SHA-256 where that is known."""
    release, sha256 = ensembl.release, ensembl.species_tree_sha256
    if ensembl.species_tree_url:
        return ensembl.species_tree_url, sha256
    if _is_another_division(ensembl):
        raise InputError(
            f"{_folder_url(ensembl)} is not the vertebrates' division, so it needs its own species "
            "tree: set species_tree to a file, or ensembl.species_tree_url. Ensembl publishes each "
            "division's in the release's folder compara/species_trees/"
        )
    path = next(path for first, path in _SPECIES_TREES if release >= first)
    if release == 84:
        return f"{_REPOSITORY}/{_COMMIT_84}/{path}", sha256 or _SHA256_84
    return f"{_REPOSITORY}/release/{release}/{path}", sha256


def cache_name(ensembl: EnsemblSettings, *, needs_species_tree: bool = True) -> str:
    """A folder name that differs whenever the files would."""
    has_source = needs_species_tree or ensembl.species_tree_url or not _is_another_division(ensembl)
    tree = species_tree_source(ensembl) if has_source else None
    sources = _folder_url(ensembl), _stems(ensembl), tree
    return f"{ensembl.release}-{hashlib.sha256(ascii(sources).encode()).hexdigest()[:8]}"


def _checksums(ensembl: EnsemblSettings, downloader: Downloader) -> dict[str, str]:
    names = ["MD5SUM.protein_trees", "MD5SUM"]
    with tempfile.TemporaryDirectory() as folder:
        for name in names if ensembl.release <= _LAST_OLD_LAYOUT else names[::-1]:
            try:
                downloader.fetch(f"{_folder_url(ensembl)}/{name}", Path(folder, name))
            except UnavailableError as error:
                _log.info("%s", error)
                continue
            rows = map(str.split, Path(folder, name).read_text(errors="replace").splitlines())
            pairs = (row for row in rows if len(row) == 2 and _MD5.fullmatch(row[0]))
            if checksums := {Path(file.lstrip("*")).name: value for value, file in pairs}:
                return checksums
    return {}


def _fetch_species_tree(ensembl: EnsemblSettings, downloader: Downloader, target: Path) -> None:
    """A git symlink is served as its target's name, which reads as a tree of one leaf."""
    url, sha256 = species_tree_source(ensembl)
    with staged(target) as temporary:
        downloader.fetch(url, temporary, Digest("sha256", sha256) if sha256 else None)
        try:
            species = len(next(read_records(temporary)).parse().leaves())
        except InputError:
            species = 0
        if species < 2:
            raise RunError(f"{url} is no tree of two species or more; set ensembl.species_tree_url")


def fetch(ensembl: EnsemblSettings, kind: str, target: Path) -> None:
    """Download "species_tree.nw", or a dump by its suffix, such as "nhx.emf.gz"."""
    downloader = Downloader(ensembl.attempts, ensembl.first_wait)
    if kind == "species_tree.nw":
        _fetch_species_tree(ensembl, downloader, target)
        return
    checksums = _checksums(ensembl, downloader)
    names = [f"{stem}.{kind}" for stem in _stems(ensembl)]
    for name in names:
        digest = Digest("md5", checksums[name]) if name in checksums else None
        try:
            downloader.fetch(f"{_folder_url(ensembl)}/{name}", target, digest)
        except NotFoundError:
            continue
        if digest is None:
            _log.warning(
                "%s has no published checksum that could be read; it is a whole gzip file", name
            )
        return
    raise NotFoundError(
        f"{_folder_url(ensembl)} has no {' or '.join(names)}; "
        "check ensembl.release, or set ensembl.folder and ensembl.stem"
    )
