"""MinSGT and MinLSGT on the real families beyond the paper's limits, under a time limit."""

from collections import defaultdict
from statistics import mean

import datasets

from supergenetree import Limits, Options, Result
from supergenetree.solvers.correction import correct_family

RANGES = (range(2, 6), range(6, 9), range(9, 12), range(12, 21), range(21, 1000))


def main() -> None:
    parser = datasets.parser(__doc__)
    parser.add_argument("--limit", type=float, default=10, help="seconds for a family")
    arguments = parser.parse_args()
    options = Options(limits=Limits(None, arguments.limit))
    families = [
        (family, row)
        for name in ("large", "fish", "primates")
        for family, row in datasets.families(arguments.data, name)
        if len(family.roots) > 5 or (name != "primates" and len(family.roots) > 1)
    ]
    print("method\tsubtrees\tfamilies\tproven\tknown\tmatched\tnewly_proven\tmean_gap_pct")
    for method in ("sgt", "lsgt"):
        groups: dict[range, list[tuple[Result, str]]] = defaultdict(list)
        for family, row in families:
            span = next(span for span in RANGES if len(family.roots) in span)
            groups[span].append((correct_family(family, method, options), row[method]))
        for span in RANGES:
            results = groups[span]
            gaps = [1 - r.lower_bound / r.cost_after for r, _ in results if not r.optimal]
            print(
                method,
                f"{span[0]}-{max(r.subtrees for r, _ in results)}",
                len(results),
                len(results) - len(gaps),
                sum(known != "NA" for _, known in results),
                sum(known == str(r.cost_after) for r, known in results),
                sum(known == "NA" and r.optimal for r, known in results),
                f"{100 * mean(gaps):.0f}" if gaps else "",
                sep="\t",
                flush=True,
            )


if __name__ == "__main__":
    main()
