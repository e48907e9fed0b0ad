"""Books on Dask. The cluster is two worker processes on loopback."""

import os
import signal

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, as_completed
from pandas.testing import assert_frame_equal

import convertible
from convertible import _job, price_book

PARTITIONS = 20
SECONDS = 600
SCENARIOS = {f"s{i}": {"share_price": (i % 10 - 5) / 20, "volatility": (i // 10 - 5) / 100} for i in range(100)}
# A plain bond and a small grid keep 101,000 prices quick.
TERMS = dict(bond=dict(face=100, maturity=5, conversion_ratio=1.2), rates=dict(rate=0.04))
CHOICES = dict(defaults=TERMS, scenarios=SCENARIOS, grid="20x1x10")


@pytest.fixture(scope="module")
def book():
    random = np.random.default_rng(0)
    terms = {"share.price": random.uniform(30, 120, 1000), "share.volatility": random.uniform(0.2, 0.6, 1000)}
    return pd.DataFrame({"id": range(1000), **terms}, index=range(5000, 6000))


@pytest.fixture(scope="module")
def local(book):
    found = price_book(book, **CHOICES)
    assert found.dirty_price.nunique() > 99_000
    return found


@pytest.fixture(scope="module")
def client():
    loopback = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0")
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **loopback) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster_gives_the_local_result(client, book, local):
    lazy = price_book(dd.from_pandas(book, npartitions=PARTITIONS), **CHOICES)
    assert_frame_equal(client.compute(lazy).result(timeout=SECONDS), local, check_exact=True)


def test_it_still_does_when_a_worker_is_killed_half_way(client, book, local):
    processes = client.run(os.getpid)
    assert len(processes) == 2
    parts = client.compute(price_book(dd.from_pandas(book, npartitions=PARTITIONS), **CHOICES).to_delayed())
    for done, part in enumerate(as_completed(parts, loop=client.loop, timeout=SECONDS), start=1):
        if done == PARTITIONS // 2:
            # This worker takes finished partitions with it.
            [victim] = client.who_has([part])[part.key]
            os.kill(processes[victim], signal.SIGKILL)
            break
    assert_frame_equal(pd.concat(part.result(timeout=SECONDS) for part in parts), local, check_exact=True)
    assert victim not in client.scheduler_info()["workers"]


def test_a_frame_is_priced_lazily_on_one_thread_a_task(book, monkeypatch):
    runs, price = [], _job.Job.price_columns

    def noted(job, headings, columns):
        if columns[0]:
            runs.append((len(columns[0]), job.threads))
        return price(job, headings, columns)

    monkeypatch.setattr(_job.Job, "price_columns", noted)
    frame = book[:4].assign(**{"share.price": [60, -1, 70, 80]})
    lazy = price_book(dd.from_pandas(frame, npartitions=2), defaults="soft-call")
    assert isinstance(lazy, dd.DataFrame) and runs == []
    found = lazy.compute(scheduler="threads")
    assert runs == [(2, 1), (2, 1)]
    assert list(found.error.isna()) == [True, False, True, True]
    assert lazy.dtypes.equals(found.dtypes)


@pytest.mark.parametrize(
    ("key", "cells", "choice"),
    [
        ("bond.conversion_ratio", ["12,5", "12,345"], {"decimal": "comma"}),
        ("bond.maturity", ["10.13.2031", "10.01.2030"], {"dates": "month-first"}),
    ],
)
def test_a_result_does_not_depend_on_the_partitions(key, cells, choice):
    frame = pd.DataFrame({key: cells})
    deal = convertible.Deal.example("soft-call").set({"bond.coupon": None})
    for partitions in (1, 2):
        lazy = dd.from_pandas(frame, npartitions=partitions)
        unsettled = price_book(lazy, defaults=deal).compute(scheduler="synchronous")
        assert list(unsettled.error.isna()) == [True, False]
        settled = price_book(lazy, defaults=deal, **choice).compute(scheduler="synchronous")
        assert list(settled.dirty_price) == list(price_book(frame, defaults=deal).dirty_price)


def test_a_misspelt_column_raises_before_any_task(book):
    with pytest.raises(convertible.Error, match="share.prize"):
        price_book(dd.from_pandas(book.rename(columns={"share.price": "share.prize"}), npartitions=2))
