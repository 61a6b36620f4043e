"""The dealer and the ledger, on simulated ranks."""

import heapq

import pytest
from hypothesis import given
from hypothesis import strategies as st

from frozengas.engine.scheduler.dealer import Dealer
from frozengas.engine.scheduler.master import computing_ranks
from frozengas.engine.store.ledger import Ledger


def simulate(rates, realizations, batch=1, report_seconds=0.0, longest=30.0):
    """Each chunk as (end, seconds, chunk), and the most stretches that the ledger held."""
    ledger, dealer = Ledger(), Dealer(len(rates), batch, longest)
    dealer.offer(ledger.missing(realizations))
    dealer.charged(report_seconds)
    events = [(0.0, rank, range(0)) for rank in range(len(rates))]
    chunks, stretches = [], 0
    while events:
        now, rank, chunk = heapq.heappop(events)
        if chunk:
            ledger.add(chunk)
            dealer.timed(rank, len(chunk), len(chunk) / rates[rank])
            chunks.append((now, len(chunk) / rates[rank], chunk))
            stretches = max(stretches, len(list(ledger)))
        if dealer.remaining:
            chunk = dealer.deal(rank)
            heapq.heappush(events, (now + len(chunk) / rates[rank], rank, chunk))
    return chunks, stretches


@given(
    st.lists(st.floats(0.1, 1e4), min_size=1, max_size=9), st.integers(1, 400), st.integers(1, 9)
)
def test_every_realization_is_dealt_once(rates, realizations, batch):
    chunks, _ = simulate(rates, realizations, batch)
    assert sorted(index for *_, chunk in chunks for index in chunk) == list(range(realizations))


def test_chunks_follow_each_rank_s_speed_and_a_slow_node_holds_nobody_up():
    rates = [1000] * 7 + [50]
    chunks, stretches = simulate(rates, 200_000)
    assert chunks[-1][0] < 200_000 / sum(rates) + 0.05
    assert 0.45 < max(seconds for _, seconds, _ in chunks) <= 0.5
    assert max(seconds for _, seconds, _ in chunks[-8:]) < 0.05
    assert stretches <= 32 + len(rates)


def test_with_many_ranks_chunks_grow_to_spare_the_master():
    chunks, _ = simulate([1000] * 100, 6_000_000, report_seconds=0.002)
    assert len(chunks) * 0.002 < 0.1 * chunks[-1][0]
    assert chunks[-1][0] < 60 * 1.02


def test_no_chunk_outlasts_the_limit_that_checkpoints_set():
    chunks, _ = simulate([1000] * 10, 2_000_000, report_seconds=0.5, longest=2.0)
    assert max(seconds for _, seconds, _ in chunks) == 2.0


def test_the_master_computes_only_in_a_small_team():
    assert list(computing_ranks(2)) == [0, 1]
    assert list(computing_ranks(32)) == list(range(1, 32))


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 12), st.integers(1, 4)), max_size=20))
def test_the_ledger_is_a_set_that_refuses_to_count_twice(pieces):
    ledger, done = Ledger(), set()
    for group, first, count in pieces:
        chunk = range(group + 32 * first, group + 32 * (first + count), 32)
        if done & set(chunk):
            with pytest.raises(ValueError, match="counted twice"):
                ledger.add(chunk)
        else:
            ledger.add(chunk)
            done |= set(chunk)
    assert (ledger.count, ledger.reach) == (len(done), max(done, default=-1) + 1)
    assert {index for chunk in ledger for index in chunk} == done
    assert {index for gap in ledger.missing(300) for index in gap} == set(range(300)) - done
