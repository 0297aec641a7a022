"""Reading the alignments once, and handing each family's sequences to its batch."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from supergenetree.formats.output import writing_bytes
from supergenetree.formats.stored import read_records, to_gzip_member
from supergenetree.inputs.matching import Match, Matcher, Member, by_family
from supergenetree.stages.records import Reconciled, Unselected


def deal_matches(
    matches: Iterable[Match], output_of: Mapping[int, Path], outputs: Sequence[Path]
) -> None:
    """Write each match to the one of `outputs` that is its family's."""
    with ExitStack() as stack:
        files = {p: stack.enter_context(writing_bytes(p)) for p in outputs}
        for match in matches:
            files[output_of[match.number]].write(to_gzip_member(match))


def read_matches(path: Path) -> dict[int, list[Match]]:
    return by_family(read_records(Match, path))


def split_alignments(
    alignments: Path,
    encoding: str | None,
    batches: Sequence[Path],
    unselected: Path,
    outputs: Sequence[Path],
) -> None:
    output_of = {}

    def members() -> Iterator[Member]:
        for batch, output in zip(batches, outputs, strict=True):
            for family in read_records(Reconciled, batch):
                output_of[family.number] = output
                yield family.member()
        yield from (other.member() for other in read_records(Unselected, unselected))

    matcher = Matcher(members())
    deal_matches(matcher.read(alignments, encoding), output_of, outputs)
