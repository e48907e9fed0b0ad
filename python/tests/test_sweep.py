import json

import numpy as np
import pytest

import convertible


def test_a_sweep_gives_the_single_prices(deal):
    sweep = deal.sweep({"share.price": None, "share.volatility": (0.3, 0.5)}, "dirty_price", points=3)
    assert sweep.inputs == {"share.price": [31, 62, 93], "share.volatility": [0.3, 0.4, 0.5]}
    alone = deal.set({"share.price": 93, "share.volatility": 0.3}).price(tolerance=0.002)
    assert sweep["dirty_price"][2, 0] == pytest.approx(alone.dirty_price, abs=0.012)
    assert "dirty_price (% of face)" in sweep.plot().to_svg()


def test_a_models_sweep_has_the_programs_table(program):
    sweep = convertible.sweep_model("european", "volatility=10%..50%", points=5, face=90)
    line = "model european --sweep volatility=0.1..0.5 --points 5 --set face=90 --json"
    rows = json.loads(program(*line.split()))
    assert sweep.to_columns() == {name: [row[name] for row in rows] for name in rows[0]}
    assert sweep["warrant"][1] == convertible.model("european", volatility=0.2, face=90).warrant
    assert "warrant: european" in sweep.plot("warrant").to_svg()


def test_a_gap_is_nan_with_a_warning(deal):
    with pytest.warns(convertible.InputWarning, match="1 of 3 points"):
        sweep = deal.sweep("credit.recovery=0.6..1.2", points=3)
    assert np.isnan(sweep["clean_price"]).tolist() == [False, False, True]
    assert sweep.to_columns()["error"][2].startswith("credit.recovery is 1.2")


@pytest.mark.parametrize(
    ("axes", "options", "words"),
    [
        ("share.prise", {}, "did you mean share.price"),
        ("share.price", {"result": "gama"}, "did you mean gamma"),
        ("share.price", {"points": -1}, "at least 2"),
        ({"share.price": [50, 60, 70]}, {}, "a pair"),
        ([], {}, "1 or 2"),
    ],
)
def test_a_bad_request_is_refused(deal, axes, options, words):
    with pytest.raises(convertible.InputError, match=words):
        deal.sweep(axes, **options)
