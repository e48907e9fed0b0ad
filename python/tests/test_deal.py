"""Deals as Python users write them."""

import datetime
import math
import pickle
from decimal import Decimal
from statistics import NormalDist

import numpy as np
import pandas as pd
import polars as pl
import pytest

import convertible
from convertible import Deal

PLAIN = dict(
    bond=dict(face=100, maturity=2, conversion_ratio=1),
    share=dict(price=90, volatility=0.3),
    rates=dict(rate=0.05),
)


def test_a_plain_bond_is_a_discount_bond_and_a_black_scholes_call():
    spread = 0.3 * math.sqrt(2)
    d1 = (math.log(0.9) + 0.1) / spread + spread / 2
    cdf, bond = NormalDist().cdf, 100 * math.exp(-0.1)
    valuation = Deal(**PLAIN).price(tolerance=0.001, greeks=True)
    assert valuation.dirty_price == pytest.approx(bond + 90 * cdf(d1) - bond * cdf(d1 - spread), abs=0.001)
    assert valuation.bond_floor == pytest.approx(bond, abs=0.001)
    assert valuation.greeks.delta == pytest.approx(cdf(d1), rel=0.01)
    assert valuation.firm_value is None


@pytest.mark.parametrize(
    "day",
    [
        datetime.date(2030, 2, 3),
        datetime.datetime(2030, 2, 3, 17, 30),
        pd.Timestamp("2030-02-03 01:00", tz="Asia/Tokyo"),
        np.datetime64("2030-02-03T12:00:00.000000000"),
        "3 Feb 2030",
    ],
)
def test_dates(deal, day):
    assert deal.set({"bond.calls[0].from": day}).get("bond.calls[0].from") == "2030-02-03"
    assert Deal.from_dict(deal.to_dict() | {"valuation_date": day}).get("valuation_date") == "2030-02-03"


@pytest.mark.parametrize("number", [np.float64(0.3), np.float32(0.3), np.array(0.3), Decimal("0.3"), "30%"])
def test_numbers(number):
    assert Deal(**PLAIN | {"share": dict(price=np.int64(90), volatility=number)}) == Deal(**PLAIN)


def test_a_changed_number_keeps_every_bit(deal):
    for number in [*np.random.default_rng(1).uniform(0, 0.1, 50), 1e-7, 0.125]:
        assert deal.set({"credit.hazard": number}).get("credit.hazard") == number


@pytest.mark.parametrize("missing", [None, math.nan, np.float32("nan"), pd.NA, pd.NaT, np.datetime64("NaT", "D")])
def test_a_missing_value_leaves_the_key_out(missing):
    assert Deal(**PLAIN, valuation_date=missing, name=missing) == Deal(**PLAIN)


def test_only_none_removes_a_key(deal):
    assert deal.set({"bond.calls": None}).get("bond.calls") is None
    with pytest.raises(convertible.InputError, match="credit.hazard is nan"):
        deal.set({"credit.hazard": math.nan})


def test_schedules(deal):
    calls = [{"from": 2, "to": 4, "price": 103}]
    expected = deal.set({"bond.calls": "2..4 @ 103"})
    for given in [calls, (dict(from_=2, to=4, price=103),), pd.DataFrame(calls), pl.DataFrame(calls)]:
        assert deal.set({"bond.calls": given}) == expected


def test_a_schedule_s_times_may_be_its_index(deal):
    puts = pd.DataFrame({"at": pd.to_datetime(["2029-04-01"]), "price": [100]})
    indexed = puts.set_index("at")
    for given in [indexed, indexed.rename_axis(None), indexed.price, {datetime.date(2029, 4, 1): 100}]:
        assert deal.set({"bond.puts": given}) == deal.set({"bond.puts": "2029-04-01 @ 100"})
    assert deal.set({"rates.curve": pd.Series([0.03], index=["5Y"])}) == deal.set({"rates.curve": "5 @ 3%"})


def test_a_series_of_closes_keeps_its_dates(deal):
    deal = deal.set({"share.price": 110, "bond.calls": "2026-01-05.. @ 100 trigger=130 trigger_days=3"})
    closes = pd.Series([math.nan, 90, 110, 110], index=pd.bdate_range(end="2026-06-12", periods=4))
    undated = deal.set({"share.closes": [90, 110, 110]})
    for given in [closes, closes[::-1], closes.to_period("D"), closes.set_axis(closes.index.strftime("%Y-%m-%d"))]:
        assert deal.set({"share.closes": given}).price().dirty_price == undated.price().dirty_price
    with pytest.raises(convertible.InputError, match="undated share.closes"):
        undated.set({"valuation_date": "2026-12-16"})


def test_a_figure_that_needs_its_sign_keeps_it(deal):
    with pytest.raises(convertible.InputError, match='"0.25%" or "25%"'):
        deal.set({"bond.coupon.rate": 0.25})
    deal = deal.set({"bond.coupon.rate": "25%"})
    assert deal.get("bond.coupon.rate") == 0.25
    assert Deal.from_dict(deal.to_dict()) == deal == pickle.loads(pickle.dumps(deal))


def test_a_row_of_a_frame_is_a_deal():
    row = pd.json_normalize(PLAIN).assign(**{"credit.hazard": math.nan}).iloc[0]
    assert Deal.from_dict(row) == Deal(**PLAIN)


def test_a_deal_comes_back_whole(deal, tmp_path):
    deal = deal.set({"name": '[A] "Société" 2031 😀'})
    assert deal.get("name") == '[A] "Société" 2031 😀'
    deal.save(tmp_path / "deal.json")
    copies = [Deal.from_file(tmp_path / "deal.json"), Deal.from_dict(deal.to_dict()), eval(repr(deal))]
    assert {deal, *copies, pickle.loads(pickle.dumps(deal))} == {deal}
    assert deal != deal.set({"share.price": 63})


def test_changes_may_complete_a_file(tmp_path):
    path = tmp_path / "terms.toml"
    path.write_text("bond = { face = 100, maturity = 2, conversion_ratio = 1 }\nrates.rate = 0.05")
    assert Deal.from_file(path, {"share.price": 90, "share.volatility": 0.3}) == Deal(**PLAIN)


@pytest.mark.parametrize(
    ("make", "kind", "key"),
    [
        (lambda deal: deal.set({"share.volatility": -1}), convertible.InputError, "share.volatility"),
        (lambda deal: deal.set({"share.price": math.inf}), convertible.InputError, "share.price"),
        (lambda deal: deal.set({"share.price": object()}), convertible.InputError, "share.price"),
        (lambda deal: deal.set({"share.prize": 1}), convertible.UnknownKeyError, "share.prize"),
        (lambda deal: deal.get("share.prize"), convertible.UnknownKeyError, "share.prize"),
        (lambda deal: Deal(**PLAIN, credit=dict(hazzard=0.1)), convertible.UnknownKeyError, "credit.hazzard"),
        (lambda deal: Deal(name="no terms"), convertible.InputError, "bond"),
        (lambda deal: deal.price(tolerance=0), convertible.InputError, "tolerance"),
        (lambda deal: deal.price(tolerance=math.nan), convertible.InputError, "tolerance"),
        (lambda deal: deal.price(grid="coarse", tolerance=0.1), convertible.InputError, "tolerance"),
        (lambda deal: convertible.model("european", volatility=25), convertible.InputError, "volatility"),
        (lambda deal: deal.price(grid=(1, 2)), convertible.InputError, "grid"),
        (lambda deal: deal.surface(tolerence=1), convertible.UnknownKeyError, "tolerence"),
        (lambda deal: deal.implied(5), convertible.PriceOutOfReachError, "share.volatility"),
        (lambda deal: convertible.model("coco", volatility=-1), convertible.InputError, "volatility"),
        (lambda deal: convertible.set_threads(0), convertible.InputError, "threads"),
    ],
)
def test_an_exception_carries_its_key_even_to_another_process(deal, make, kind, key):
    with pytest.raises(kind) as caught:
        make(deal)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), copy.key, str(copy)) == (kind, key, str(caught.value))
    assert key in str(copy)


def test_a_list_that_holds_itself_is_refused():
    calls = []
    calls.append(calls)
    with pytest.raises(convertible.InputError, match="nested less deeply"):
        Deal(bond=dict(calls=calls))


def test_faults_of_files(deal, tmp_path):
    with pytest.raises(FileNotFoundError):
        Deal.from_file(tmp_path / "absent.toml")
    with pytest.raises(FileNotFoundError):
        convertible.price_book(tmp_path / "absent.csv")
    with pytest.raises(OSError):
        deal.save(tmp_path / "absent" / "deal.json")
    (tmp_path / "torn.toml").write_text("[bond")
    with pytest.raises(convertible.ReadError, match="torn.toml"):
        Deal.from_file(tmp_path / "torn.toml")


def test_a_warning_comes_from_the_callers_line():
    deal = Deal(**PLAIN, valuation_date="2026-06-15").set({"bond.calls": "0.. @ 100 trigger=130 trigger_days=5"})
    with pytest.warns(convertible.InputWarning) as caught:
        valuation = deal.price()
    [seen] = caught
    assert (seen.message.kind, seen.message.key) == ("closes_not_given", "share.closes")
    assert seen.filename == __file__
    assert valuation.warnings == deal.warnings
