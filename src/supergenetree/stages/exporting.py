"""The vetted forest for other tools: recPhyloXML, and the gene pairs whose relation changed."""

from collections.abc import Sequence
from pathlib import Path

from supergenetree.formats.output import table_writer, writing
from supergenetree.formats.recphyloxml import FOOTER, RecPhyloXml
from supergenetree.formats.tree_files import read_species_tree
from supergenetree.stages.entries import in_input_order
from supergenetree.trees.orthology import changed_pairs

_RELATIONS = ("paralogues", "orthologues")


def export(
    batches: Sequence[str], species_file: Path, encoding: str | None, xml: Path, pairs: Path
) -> None:
    document = RecPhyloXml(read_species_tree(species_file, encoding))
    with writing(xml) as xml_file, writing(pairs) as pairs_file:
        write_pair = table_writer(pairs_file, ("family", "gene_1", "gene_2", "before", "after"))
        xml_file.write(document.header())
        for entry in in_input_order(batches):
            if not entry.roots:  # it was never reconciled
                continue
            tree = entry.vetted or entry.original
            xml_file.write(document.family(entry.name, tree))
            if entry.choice.get("choice") in entry.corrected:
                for first, second, orthologous in changed_pairs(entry.original, tree):
                    genes = {"family": entry.name, "gene_1": first, "gene_2": second}
                    before, after = _RELATIONS[not orthologous], _RELATIONS[orthologous]
                    write_pair(genes | {"before": before, "after": after})
        xml_file.write(FOOTER)
