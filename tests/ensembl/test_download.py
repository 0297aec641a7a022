import gzip
import hashlib
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from mirror import mirror

from supergenetree.ensembl import download, locking
from supergenetree.ensembl import releases as ensembl
from supergenetree.ensembl.download import Digest, Downloader
from supergenetree.ensembl.settings import EnsemblSettings
from supergenetree.errors import InputError, RunError

BODY = gzip.compress(random.Random(0).randbytes(300_000))
MD5 = Digest("md5", hashlib.md5(BODY).hexdigest())
FOLDER = "/release-84/emf/ensembl-compara/homologies"


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(download.time, "sleep", waited.append)
    return waited


@pytest.mark.parametrize("digest", [MD5, None])
@pytest.mark.parametrize(
    "faults",
    [
        [],
        ["drop"],
        ["drop", "drop"],
        ["truncate"],
        ["corrupt"],
        [429, 503],
        ["drop", 416],
        ["drop", "ignore range"],
    ],
)
def test_passing_faults_are_survived(tmp_path, faults, digest):
    with mirror({"/a.gz": BODY}, faults) as server:
        Downloader().fetch(f"{server.url}/a.gz", tmp_path / "a.gz", digest)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [BODY]


def test_a_later_run_resumes(tmp_path):
    with mirror({"/a.gz": BODY}, ["drop", 503]) as server:
        with pytest.raises(RunError):
            Downloader(attempts=1).fetch(f"{server.url}/a.gz", tmp_path / "a.gz", MD5)
        assert not (tmp_path / "a.gz").exists()
        Downloader(attempts=1).fetch(f"{server.url}/a.gz", tmp_path / "a.gz", MD5)
    assert server.requests[-1] == ("/a.gz", f"bytes={len(BODY) // 2}-")
    assert (tmp_path / "a.gz").read_bytes() == BODY


def no_locks(*_arguments):
    raise OSError("not on this file system")


@pytest.mark.parametrize("locks", [True, False])
def test_runs_that_share_a_download_do_not_corrupt_it(tmp_path, monkeypatch, locks):
    if not locks:
        monkeypatch.setattr(locking.fcntl, "flock", no_locks)
    with mirror({"/a": BODY}, ["stall"]) as server, ThreadPoolExecutor() as pool:
        arguments = Downloader(attempts=1).fetch, f"{server.url}/a", tmp_path / "a"
        runs = [pool.submit(*arguments)]
        assert server.stalled.wait(10)
        runs += [pool.submit(*arguments), pool.submit(*arguments)]
        assert [run.exception() for run in runs] == [None] * 3
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [BODY]
    assert len(server.requests) == 1 or not locks


def test_waits_double_and_obey_the_server(tmp_path, waits, capsys):
    with mirror({"/a.gz": BODY}, [503, 429, 500, 502]) as server:
        Downloader().fetch(f"{server.url}/a.gz", tmp_path / "a.gz", MD5)
    assert waits == [7, 7, 8, 16]
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("fault", "digest", "cause"),
    [("corrupt", MD5, "checksum is wrong"), ("truncate", None, "not a whole"), (403, MD5, "403")],
)
def test_a_lasting_fault_leaves_no_file(tmp_path, fault, digest, cause):
    with mirror({"/a.gz": BODY}, [fault] * 9) as server, pytest.raises(RunError, match=cause):
        Downloader().fetch(f"{server.url}/a.gz", tmp_path / "a.gz", digest)
    assert not (tmp_path / "a.gz").exists()


def test_attempts_that_get_further_are_not_counted(tmp_path, waits):
    with mirror({"/a.gz": BODY}, ["drop"] * 10) as server:
        Downloader(attempts=1).fetch(f"{server.url}/a.gz", tmp_path / "a.gz", MD5)
    assert ((tmp_path / "a.gz").read_bytes(), waits) == (BODY, [2] * 10)


def test_attempts_that_only_get_as_far_again_are_counted(tmp_path):
    with mirror({"/a.gz": BODY}, ["drop", 416] * 9) as server, pytest.raises(RunError):
        Downloader(attempts=3).fetch(f"{server.url}/a.gz", tmp_path / "a.gz", MD5)
    assert len(server.requests) == 4


@pytest.mark.parametrize(("faults", "asked"), [([], 2), (["truncate"], 3)])
def test_the_same_wrong_bytes_are_not_fetched_a_third_time(tmp_path, faults, asked):
    with mirror({"/a.gz": BODY}, faults) as server, pytest.raises(RunError, match="came twice"):
        Downloader().fetch(f"{server.url}/a.gz", tmp_path / "a.gz", Digest("md5", "0" * 32))
    assert len(server.requests) == asked


@pytest.mark.parametrize(
    ("checksums", "faults"), [(b"", []), (b"\n", []), (b"<p>Access denied</p>", []), (b"x", [403])]
)
def test_an_unusable_checksum_file_is_a_warning(tmp_path, caplog, waits, checksums, faults):
    files = {f"{FOLDER}/Compara.84.protein.nhx.emf.gz": BODY, f"{FOLDER}/MD5SUM": checksums}
    with mirror(files, faults) as server:
        ensembl.fetch(EnsemblSettings(84, base_url=server.url), "nhx.emf.gz", tmp_path / "a")
    assert ((tmp_path / "a").read_bytes(), waits) == (BODY, [] if checksums else [2])
    assert "no published checksum" in caplog.text


def test_with_no_server_the_message_names_the_url_and_the_way_round(tmp_path):
    with mirror({}) as server:
        url = f"{server.url}/a.gz"
    with pytest.raises(RunError, match=f"{url}.*trees=F"):
        Downloader().fetch(url, tmp_path / "a.gz")


def test_the_other_name_is_tried_and_its_checksum_used(tmp_path, caplog):
    name = "Compara.84.protein_default.nhx.emf.gz"
    with mirror({f"{FOLDER}/{name}": BODY}) as server:
        settings = EnsemblSettings(84, base_url=server.url)
        ensembl.fetch(settings, "nhx.emf.gz", tmp_path / "a")
        assert (tmp_path / "a").read_bytes() == BODY
        assert "no published checksum" in caplog.text
        server.files[f"{FOLDER}/MD5SUM"] = f"{'0' * 32}  ./{name}\n".encode()
        with pytest.raises(RunError, match="checksum is wrong"):
            ensembl.fetch(settings, "nhx.emf.gz", tmp_path / "b")
        with pytest.raises(RunError, match=r"has no Compara\.84\.protein_murinae"):
            ensembl.fetch(replace(settings, collection="murinae"), "nhx.emf.gz", tmp_path / "c")


@pytest.mark.parametrize(
    ("release", "ending"),
    [
        (91, "release/91/scripts/pipeline/species_tree.ensembl.topology.nw"),
        (92, "release/92/scripts/pipeline/species_tree.ensembl.branch_len.nw"),
        (95, "release/95/scripts/pipeline/species_tree.ensembl.branch_len.nw"),
        (96, "release/96/scripts/pipeline/species_tree.vertebrates.branch_len.nw"),
        (98, "release/98/scripts/pipeline/species_tree.vertebrates.branch_len.nw"),
        (99, "release/99/conf/vertebrates/species_tree.branch_len.nw"),
        (116, "release/116/conf/vertebrates/species_tree.branch_len.nw"),
    ],
)
def test_where_each_release_keeps_its_species_tree(release, ending):
    url, _ = ensembl.species_tree_source(EnsemblSettings(release))
    assert url.endswith(ending)


@pytest.mark.parametrize(
    "place",
    [
        {"base_url": "https://ftp.ensemblgenomes.org/pub"},
        {"base_url": "http://127.0.0.1/pub/plants"},
        {"folder": "metazoa/current/emf"},
        {"folder": "release-57/emf/ensembl-compara/homologies"},
    ],
)
def test_another_division_does_not_get_the_vertebrates_tree(place):
    with pytest.raises(InputError, match="species_tree_url"):
        ensembl.cache_name(EnsemblSettings(110, **place))
    assert ensembl.cache_name(EnsemblSettings(110, **place), needs_species_tree=False)
    own = EnsemblSettings(110, **place, species_tree_url="http://127.0.0.1/own.nw")
    assert ensembl.species_tree_source(own)[0] == own.species_tree_url


@pytest.mark.parametrize("body", [b"species_tree.vertebrates.branch_len.nw", b"(a);", b"<html>"])
def test_what_is_no_species_tree_is_not_kept(tmp_path, body):
    with mirror({"/s.nw": body}) as server:
        settings = EnsemblSettings(97, species_tree_url=f"{server.url}/s.nw")
        with pytest.raises(RunError, match="no tree of two species"):
            ensembl.fetch(settings, "species_tree.nw", tmp_path / "s.nw")
        assert not list(tmp_path.iterdir())
        server.files["/s.nw"] = b"(a,b);"
        ensembl.fetch(settings, "species_tree.nw", tmp_path / "s.nw")
    assert (tmp_path / "s.nw").read_bytes() == b"(a,b);"


def test_the_pinned_checksum_is_that_of_release_84s_species_tree(data):
    _, sha256 = ensembl.species_tree_source(EnsemblSettings(84))
    assert sha256 == hashlib.sha256((data / "species/ensembl84.nw").read_bytes()).hexdigest()
