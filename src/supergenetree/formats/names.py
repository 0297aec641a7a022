"""The one place that maps names: the forms that programs give to one gene's or family's name."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from unicodedata import name as character_name
from unicodedata import normalize

from supergenetree.errors import some

_MARKS = re.compile(r"[ -/:-@\[-^`{-~]")  # ASCII punctuation
_FAMILY_ENDINGS = re.compile(
    r"(_tree|_tree_id|_phyml_tree|\.(raxml|bestTree|treefile|contree|support|tree?|nwk?|newick|txt"
    r"|fasta|fas|fa|faa|fna|afa|phy|aln|msa|link|map|smap|tsv|csv))+$"
)
NEWICK_MARKS = re.compile("[,():;]")
_UNSAFE_IN_TAG = re.compile(r"""[\s(),:;\[\]='"]""")
_MOST_COMPARED = 5000
_STRICT_PHYLIP = 10


def as_in_tag(text: str) -> str:
    """NHX has no quoting, so a tag has `_` for blanks, quotes and Newick's punctuation."""
    return _UNSAFE_IN_TAG.sub("_", text)


def family_key(name: str) -> str:
    """What a family's files share: OG1 for OG1_tree.txt and OG1.fa.raxml.bestTree."""
    return as_in_tag(_FAMILY_ENDINGS.sub("", name))


def as_in_tree(name: str) -> str:
    """Ensembl drops Newick's punctuation from a leaf, but not from SEQ lines or FASTA headers."""
    return NEWICK_MARKS.sub("", name)


def unmarked(name: str) -> str:
    """IQ-TREE, RAxML and OrthoFinder each write `_` in a tree for some marks of a sequence's id."""
    return _MARKS.sub("_", name)


def without_species(gene: str, species: str) -> str:
    """The gene's own id, if its name has the species before or after it; otherwise its name."""
    flat, part = unmarked(gene).lower(), unmarked(species).lower()
    if part and len(flat) == len(gene):
        for gap in ("__", "_"):
            if flat.startswith(part + gap):
                return gene[len(part + gap) :] or gene
            if flat.endswith(gap + part):
                return gene[: -len(gap + part)] or gene
    return gene


def spellings(
    genes: Sequence[str], species_of: Mapping[str, str], accessions: Mapping[str, str]
) -> list[dict[str, str]]:
    """The ways in which an alignment may name a tree's genes, the surest last: from id to gene."""
    ways = [list(genes)]
    if accessions:
        ways.append([accessions.get(gene, gene) for gene in genes])
    if any("__" in gene for gene in genes):
        ways.append([gene.rpartition("__")[0] or gene for gene in genes])
    elif species_of and without_species(genes[0], species_of.get(genes[0], "")) != genes[0]:
        ways.append([without_species(gene, species_of.get(gene, "")) for gene in genes])
    ways += [list(map(unmarked, way)) for way in ways if _MARKS.search("".join(way))]
    mappings = (dict(zip(way, genes, strict=True)) for way in reversed(ways))
    return [mapping for mapping in mappings if len(mapping) == len(genes)]


def header_ids(header: str) -> Iterator[str]:
    """What a sequence's header may have become in a tree, the surest first."""
    yield (header := header.strip())
    word = header.split(maxsplit=1)[0] if header else ""
    yield word
    yield as_in_tree(word)
    yield unmarked(word)
    yield unmarked(header)


def by_ends(genes: Sequence[str], ids: Sequence[str]) -> dict[str, str]:
    """From id to gene, if each gene is one id with words added at an end, as a species' name is."""
    by_form = {unmarked(name): name for name in ids}
    gene_of = {}
    for gene in genes:
        words = unmarked(gene).split("_")
        parts = (part for at in range(1, len(words)) for part in (words[at:], words[:at]))
        found = by_form.keys() & map("_".join, parts)
        if len(found) == 1:
            gene_of[by_form[found.pop()]] = gene
    return gene_of if len(gene_of) == len(genes) else {}


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", normalize("NFKC", name)).casefold()


def _odd_character(first: str, second: str) -> str:
    odd = [c for c in first + second if not c.isascii() and (c in first) != (c in second)]
    if not odd:
        return "they differ in punctuation"
    return f"one has {character_name(odd[0], 'an odd character').lower()} (U+{ord(odd[0]):04X})"


def _is_cut(long: str, short: str) -> bool:
    return len(short) == _STRICT_PHYLIP and long.startswith(short)


def _versionless(name: str) -> str:
    return re.sub(r"\.\d+(?![^\W_])", "", name)


_CAUSES: tuple[tuple[Callable[[str, str], bool], Callable[[str, str], str]], ...] = (
    (lambda a, b: a.casefold() == b.casefold(), lambda *_: "they differ in letter case"),
    (lambda a, b: _versionless(a) == _versionless(b), lambda *_: "they differ in a version"),
    (lambda a, b: _letters(a) == _letters(b), _odd_character),
    (lambda a, b: _is_cut(a, b) or _is_cut(b, a), lambda *_: "one is cut to ten characters"),
    (
        lambda a, b: min(len(a), len(b)) > 2 and (a in b or b in a),
        lambda *_: "one has a prefix or suffix that the other lacks",
    ),
)


def mismatch(genes: Iterable[str], ids: Iterable[str], other: str = "the alignment") -> str:
    """Why a tree's genes are not among `ids`: one name from each side, and a likely cause."""
    ours, theirs = list(islice(genes, 3)), list(islice(ids, _MOST_COMPARED))
    if not ours or not theirs:
        return f"{other} has no other ids"
    pairs = [(gene, name) for gene in ours for name in theirs if gene != name]
    gene, name, cause = next(
        ((*pair, why(*pair)) for fits, why in _CAUSES for pair in pairs if fits(*pair)),
        (ours[0], theirs[0], "they may be different kinds of id, or from different data"),
    )
    return f"the tree has {some([gene])} and {other} has {some([name])}: {cause}"
