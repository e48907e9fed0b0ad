"""Positions, totals, later days and histories, in each kind of table, against the program."""

import datetime
import json

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pytest

import convertible
from convertible import history, price_book, totals

BOOK = {"share.price": [55.0, 70.0], "quote.clean_price": [101.0, 112.0], "position.bonds": [100.0, -40.0]}
DAYS = {
    "valuation_date": ["2026-06-15", "2026-06-16", "2026-06-17"],
    "share.price": [62.0, 63.0, 61.0],
    "quote.clean_price": [104.0, 105.0, 103.0],
}
KINDS = {
    "pandas": pd.DataFrame,
    "polars": pl.DataFrame,
    "dask": lambda columns: dd.from_pandas(pd.DataFrame(columns), npartitions=2),
    "columns": dict,
    "records": lambda columns: pd.DataFrame(columns).to_dict("records"),
}


def as_pandas(table):
    if isinstance(table, pl.DataFrame):
        table = table.to_dict(as_series=False)
    return table.compute() if isinstance(table, dd.DataFrame) else pd.DataFrame(table)


def saved(columns, path):
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def assert_same_numbers(found, path):
    expected = pd.read_csv(path).drop(columns="id", errors="ignore")
    assert list(found.columns) == list(expected.columns)
    numbers = expected.dropna(axis=1, how="all").select_dtypes("number")
    pd.testing.assert_frame_equal(found[numbers.columns].reset_index(drop=True).astype(float), numbers.astype(float))


@pytest.mark.parametrize("kind", KINDS)
def test_a_marked_book_and_its_totals_are_the_programs(kind, program, tmp_path):
    scenarios = tmp_path / "scenarios.json"
    scenarios.write_text(json.dumps({"scenarios": [{"name": "week", "days": 7, "share_price": -0.1}]}))
    out, sums = tmp_path / "out.csv", tmp_path / "sums.csv"
    flags = ["--implied", "volatility", "--mark", "--outcomes", "--buckets", "--scenarios", scenarios]
    program("book", saved(BOOK, tmp_path / "a.csv"), "--defaults", "soft-call", "--out", out, "--totals", sums, *flags)
    wanted = dict(implied="volatility", mark=True, outcomes=True, buckets=True, scenarios=scenarios)
    priced = price_book(KINDS[kind](BOOK), defaults="soft-call", **wanted)
    assert_same_numbers(as_pandas(priced), out)
    assert_same_numbers(as_pandas(totals(priced)), sums)


def test_totals_warn_of_a_row_that_failed():
    with pytest.warns(convertible.InputWarning) as caught:
        [line] = totals(price_book([{"position.bonds": 1}, {"position.bonds": "many"}], defaults="soft-call"))
    assert line["position_value"] is None and "failed" in line["error"] and "totals" in str(caught[-1].message)


@pytest.mark.parametrize("kind", KINDS)
def test_a_history_is_the_programs(kind, deal, program, tmp_path):
    out = tmp_path / "out.csv"
    program("history", "soft-call", saved(DAYS, tmp_path / "days.csv"), "--implied", "volatility", "--out", out)
    priced = history(deal, KINDS[kind](DAYS), implied="volatility")
    assert_same_numbers(as_pandas(priced), out)
    assert "Unexplained" in convertible.plot_history(priced).to_svg()


def test_a_history_takes_its_dates_from_the_index(deal):
    days = pd.DataFrame({"share.price": [62, 63]}, index=pd.date_range("2026-06-15", periods=2, name="valuation_date"))
    priced = history(deal, days)
    assert priced.index.equals(days.index) and priced.from_share.iloc[1] > 0


def test_a_deal_rolls_to_any_kind_of_date(deal):
    dates = ["1 Jul 2026", datetime.date(2026, 7, 1), pd.Timestamp("2026-07-01")]
    assert {deal.roll(date).get("valuation_date") for date in dates} == {"2026-07-01"}
    with pytest.raises(convertible.InputError, match="valuation_date"):
        deal.roll("2020-01-01")


def test_any_key_is_implied_from_a_dirty_price(deal):
    price = deal.set({"share.borrow": 0.03}).price().dirty_price
    assert deal.implied(price, "share.borrow", dirty=True).value == pytest.approx(0.03, abs=2e-4)


def test_outcomes_and_buckets_are_records(deal, program):
    valuation = deal.price(outcomes=True, buckets=True)
    assert valuation.to_dict() == json.loads(program("price", "soft-call", "--outcomes", "--buckets", "--json"))
    assert isinstance(valuation.outcomes, convertible.Outcomes) and valuation.outcomes.by_year[0].defaulted > 0
    assert {"at", "value"} <= set(pd.DataFrame(valuation.buckets.rates).columns)
