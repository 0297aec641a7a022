import json

import pytest

from supergenetree.formats.ensembl_json import read_json


@pytest.mark.parametrize(
    ("event", "tag"),
    [("speciation", "N"), ("duplication", "Y"), ("dubious", "Y"), ("gene_split", "Y")],
)
def test_events_are_read_as_ensembls_dumps_write_them(event, tag):
    leaves = [{"id": {"accession": name}} for name in "ab"]
    text = json.dumps({"tree": {"events": {"type": event}, "children": leaves}})
    assert next(read_json([text])).parse().tags[-1]["D"] == tag
