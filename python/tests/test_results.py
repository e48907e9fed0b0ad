"""Results as Python users read them."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest

import convertible
from convertible import Deal

GRID = "40x8x30"
ABROAD = {"bond.conversion_ratio": 2000, "fx.rate": 1.1, "fx.volatility": 0.1}


@pytest.fixture(scope="module")
def results():
    deal = Deal.example("flagship")
    quoted = deal.set({"firm.value": None, "firm.share_price": 40})
    return [
        deal.price(grid=GRID, greeks=True),
        quoted.price(grid=GRID, greeks=True),
        Deal.example("soft-call").implied(105, greeks=True),
        deal.surface(grid=GRID),
        deal.boundaries(grid=GRID),
        Deal.example("soft-call").convergence(),
        Deal.example("mandatory-smile").price(),
        convertible.model("coco"),
        convertible.validate("ingersoll"),
        Deal.example("european-bond").set(ABROAD).price(grid=GRID, greeks=True, outcomes=True, buckets=True),
    ]


def test_results_pickle(results):
    for result in results:
        copy = pickle.loads(pickle.dumps(result))
        assert (type(copy), str(copy), copy) == (type(result), str(result), result)
    assert results[0] != results[1]


def test_each_declared_field_is_one_that_the_library_gives(results):
    records = [*results, *(field for result in results for field in result.values())]
    for kind in vars(convertible).values():
        if isinstance(kind, type) and convertible.Record in kind.__mro__[1:]:
            given = {key for record in records if isinstance(record, kind) for key in record}
            assert set(kind.__annotations__) - {"_kinds"} <= given


def test_a_field_that_is_not_declared_is_there_all_the_same():
    valuation = convertible.Valuation({"new_figure": 1.5})
    assert (valuation.new_figure, valuation.greeks) == (1.5, None)
    assert "new_figure" in dir(valuation)
    assert not hasattr(valuation, "dirty_prize")


def test_reprs_are_short_and_users_text_stays_text(results, deal):
    assert repr(deal.price()).startswith("Valuation(dirty_price=")
    assert all(len(repr(result)) < 2000 and "<table" in result._repr_html_() for result in results)
    page = deal.set({"name": "<b>Acme</b>"})._repr_html_()
    assert "<td>name</td><td>&lt;b&gt;Acme&lt;/b&gt;</td>" in page
    assert "<td>bond.calls[0].trigger</td><td>130.0</td>" in page


def test_implied_finds_the_input_that_gave_the_price(deal):
    price = deal.set({"share.volatility": 0.33}).price(tolerance=0.001).clean_price
    found = deal.implied(price, "volatility", between=(0.1, 0.6), tolerance=0.001)
    assert float(found) == found.volatility == found.deal.get(found.key) == pytest.approx(0.33, abs=1e-4)
    assert pickle.loads(pickle.dumps(found)).deal == found.deal


def test_a_surface_lies_beside_its_axes():
    surface = Deal.example("flagship").surface(grid="120x12x60")
    assert surface.dirty_price.shape == (len(surface.states), len(surface.rates))
    today = np.interp(700e6, surface.states, surface.dirty_price[:, surface.view.rate_index])
    assert surface.rates[surface.view.rate_index] == pytest.approx(0.045)
    assert today == pytest.approx(surface.valuation.dirty_price, abs=0.05)


def test_the_flagship_is_first_called_when_its_terms_allow():
    boundaries = Deal.example("flagship").boundaries(grid=GRID)
    is_called = ~np.isnan(boundaries.call[:, boundaries.view.rate_index])
    assert boundaries.times[is_called][0] == 3
    assert 4 in boundaries.times[boundaries.on_date]


def test_cash_flows_make_a_frame(deal):
    last = pd.DataFrame(deal.cash_flows()).iloc[-1]
    assert (last.date, last.coupon, last.redemption) == (datetime.date(2031, 4, 1), 0.625, 100)


def test_a_figure_shows_pickles_and_refuses_another_format(deal, tmp_path):
    figure = deal.plot("boundaries", grid="40x1x30")
    assert figure._repr_png_()[0].startswith(b"\x89PNG")
    copy = pickle.loads(pickle.dumps(figure))
    assert (copy.to_png(), copy.to_svg()) == (figure.to_png(), figure.to_svg())
    with pytest.raises(convertible.InputError, match="png"):
        figure.save(tmp_path / "figure.jpg")
