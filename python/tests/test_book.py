"""Books in each kind of table."""

import datetime
import math

import numpy as np
import pandas as pd
import polars as pl
import pytest

import convertible
from convertible import InputWarning, price_book

DAYS = [datetime.date(2030, 4, 1), datetime.date(2031, 4, 1), None]
COLUMNS = {"id": [7, 8, 2**60 + 1], "share.price": [50, 62, 90], "bond.maturity": DAYS}


def prices(deal, **more):
    rows = zip(COLUMNS["share.price"], DAYS, strict=True)
    deals = [deal.set({"share.price": price, "bond.maturity": day or "2031-04-01", **more}) for price, day in rows]
    return [deal.price().dirty_price for deal in deals]


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, dict])
def test_the_same_kind_comes_out(deal, kind):
    found = price_book(kind(COLUMNS), defaults=deal)
    assert type(found) is kind
    found = found.collect() if kind is pl.LazyFrame else found
    assert list(found["dirty_price"]) == prices(deal)
    assert list(found["id"]) == COLUMNS["id"]


def test_a_list_of_nested_dicts(deal):
    puts = [{"at": datetime.date(2029, 4, 1), "price": 100}]
    found = price_book([{"bond": {"puts": puts}}, {"share.price": 70}], defaults="soft-call")
    expected = [deal.set({"bond.puts": puts}), deal.set({"share.price": 70})]
    assert [line["dirty_price"] for line in found] == [deal.price().dirty_price for deal in expected]
    assert found[0]["error"] is None


@pytest.mark.parametrize("kind", [list, pd.DataFrame, pl.DataFrame])
def test_nested_columns_are_read(deal, kind):
    found = price_book(kind([{"share": {"price": 90}, "quote": {"clean_price": 120}, "id": "A"}]), defaults=deal)
    [line] = found if kind is list else found.to_dicts() if kind is pl.DataFrame else found.to_dict("records")
    assert line["dirty_price"] == deal.set({"share.price": 90}).price().dirty_price
    assert (line["id"], line["market_clean_price"]) == ("A", 120)


def test_an_empty_dict_states_its_term(deal):
    unprotected = deal.set({"share.dividend_yield": 0.05})
    protected = unprotected.set({"bond.dividend_protection": {}})
    expected = [each.price().dirty_price for each in (protected, unprotected)]
    rows = [protected.to_dict(), unprotected.to_dict()]
    assert [line["dirty_price"] for line in price_book(rows)] == expected != expected[::-1]
    assert list(price_book(pd.DataFrame(rows)).dirty_price) == expected


def test_a_key_in_the_index_is_read(deal):
    frame = pd.DataFrame({"ISIN": ["XS01"], "valuation_date": pd.to_datetime(["2030-06-17"]), "share.price": [70]})
    found = price_book(frame.set_index(["ISIN", "valuation_date"]), defaults=deal, map={"ISIN": "id"})
    moved = deal.set({"valuation_date": "2030-06-17", "share.price": 70})
    assert (list(found.dirty_price), found.index.names) == ([moved.price().dirty_price], ["ISIN", "valuation_date"])


def test_each_type_of_column(deal):
    expected = prices(deal, **{"share.volatility": 0.3})
    frame = pd.DataFrame(COLUMNS).assign(**{"share.volatility": np.float32(0.3), "credit.hazard": math.nan})
    frame["bond.maturity"] = pd.to_datetime(frame["bond.maturity"])
    arrays = {name: column.to_numpy() for name, column in frame.items()}
    nested = frame.set_axis(pd.MultiIndex.from_tuples([(*name.split("."), "")[:2] for name in frame]), axis=1)
    for book in [frame, frame.convert_dtypes(), frame.astype("category"), pl.from_pandas(frame), arrays, nested]:
        assert list(price_book(book, defaults=deal)["dirty_price"]) == expected


def test_the_index_is_kept_and_bad_rows_fail_alone(deal):
    index = pd.MultiIndex.from_tuples([("b", 1), ("a", 2), ("a", 2), ("c", 0), ("d", 9)], names=["desk", "n"])
    frame = pd.DataFrame({"share.price": [62, -1, None, object(), 70]}, index=index)
    with pytest.warns(InputWarning, match="3 of 5 rows failed"):
        found = price_book(frame, defaults=deal)
    assert found.index.equals(index) and found.index.names == index.names
    assert list(found.dirty_price.dropna()) == [deal.set({"share.price": p}).price().dirty_price for p in [62, 70]]
    assert list(found.error.isna()) == [True, False, False, False, True]
    assert found.error.iloc[1].startswith("share.price is -1")
    assert "no deal" in found.error.iloc[2]


def test_scenarios_repeat_the_index(deal):
    frame = pd.DataFrame({"share.price": [50, None, 100]}, index=["x", "empty", "y"])
    with pytest.warns(InputWarning, match="1 of 3 rows failed"):
        found = price_book(frame, defaults=deal, scenarios={"fall": {"share_price": "-50%"}})
    assert list(found.index) == ["x", "x", "empty", "y", "y"]
    assert list(found.scenario) == ["base", "fall", "base", "base", "fall"]
    assert found.dirty_price.iloc[4] == found.dirty_price.iloc[0]
    assert found.change.iloc[4] == found.dirty_price.iloc[4] - found.dirty_price.iloc[3]


def test_a_map_changes_greeks_and_an_implied_input(deal):
    moved = deal.set({"share.volatility": 0.35, "credit.hazard": 0.03, "bond.coupon.rate": 0.02})
    frame = pd.DataFrame({"ISIN": ["XS01"], "Cpn": [2], "Last": [moved.price().clean_price], "Desk": ["A"]})
    headings = {"ISIN": "id", "Cpn": "bond.coupon.rate (%)", "Last": "quote.clean_price", "Desk": ""}
    found = price_book(
        frame, defaults=deal, map=headings, changes={"credit.hazard": 0.03}, greeks=True, implied="volatility"
    ).iloc[0]
    assert found.id == "XS01"
    assert found.implied_volatility == pytest.approx(0.35, abs=1e-3)
    assert found.delta == moved.set({"share.volatility": 0.45}).price(greeks=True).greeks.delta


def test_dates_and_numbers_that_could_mean_two_things(deal):
    book = [{"bond.maturity": "01/04/2032", "share.price": "62,125"}]
    [found] = price_book(book, defaults=deal, dates="day-first", decimal="comma")
    assert found["dirty_price"] == deal.set({"bond.maturity": "2032-04-01", "share.price": 62.125}).price().dirty_price


def test_a_fault_of_the_whole_book_raises(deal):
    with pytest.raises(convertible.Error, match="share.price"):
        price_book({"share.prize": [1]}, defaults=deal)
    with pytest.raises(convertible.InputError, match="length of bond.face"):
        price_book({"share.price": [1, 2], "bond.face": [1]})
    with pytest.raises(ValueError, match="transpose"):
        price_book(pd.DataFrame({"key": ["id", "bond.face", "share.price", "rates.rate"], "a": ["a", 100, 5, 0.04]}))
    with pytest.raises(TypeError, match="must be a pandas"):
        price_book(5)
    with pytest.warns(InputWarning, match="not deal keys: .*Analyst"):
        price_book({"share.price": [60], "Analyst": ["Kim"]}, defaults=deal)


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_no_rows_give_the_same_columns(deal, kind):
    full, empty = price_book(kind(COLUMNS), defaults=deal), price_book(kind(COLUMNS)[:0], defaults=deal)
    assert (len(empty), list(empty.columns), list(empty.dtypes)) == (0, list(full.columns), list(full.dtypes))


def test_progress(deal, capsys):
    calls = []
    price_book(COLUMNS, defaults=deal, progress=lambda done, rows: calls.append((done, rows)))
    assert calls[-1] == (3, 3)
    price_book(COLUMNS, defaults=deal, progress=False)
    assert capsys.readouterr().err == ""
    price_book(COLUMNS, defaults=deal, progress=True)
    assert "/3 rows" in capsys.readouterr().err
