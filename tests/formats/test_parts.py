import random
import zlib

import pytest

from supergenetree.formats.parts import joining, write_part


@pytest.mark.parametrize("ending", [".tsv", ".gz"])
@pytest.mark.parametrize("seed", range(4))
def test_parts_join_into_their_text_in_one_gzip_member(tmp_path, ending, seed):
    rng = random.Random(seed)
    sizes = [rng.choice([0, 1, 300, 70_000]) for _ in range(2 * seed)]
    texts = ["".join(rng.choices("aé\t\r\n", k=size)) for size in sizes]
    with joining(path := tmp_path / f"whole{ending}") as append:
        for text in texts:
            append(write_part(tmp_path / f"part{ending}", lambda file, own=text: file.write(own)))
    content = path.read_bytes()
    if ending == ".gz":
        reader = zlib.decompressobj(31)  # it checks the sum and the size, and ends with a member
        content = reader.decompress(content)
        assert (reader.eof, reader.unused_data) == (True, b"")
    assert content == "".join(texts).encode()
    assert list(tmp_path.iterdir()) == [path]
