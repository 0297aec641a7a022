"""Selecting families and dealing them into batches."""

from supergenetree.stages.work import deal


def test_one_big_family_gets_a_batch_to_itself():
    work = [1] * 30 + [12]
    loads = [sum(work[item] for item in batch) for batch in deal(work, 4)]
    assert loads == [12, 10, 10, 10]
