"""Python gives what the program does, digit for digit."""

import csv
import io
import json
import subprocess

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import convertible
from convertible import Deal

pytestmark = pytest.mark.filterwarnings("ignore::convertible.InputWarning")

DEALS = [example.name for example in convertible.examples() if example.command == "price"]


def read_csv(text):
    """Each column's cells, as numbers where they are."""

    def parsed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    headings, *rows = csv.reader(io.StringIO(text))
    return pd.DataFrame([map(parsed, row) for row in rows], columns=headings)


@pytest.mark.parametrize("name", DEALS)
def test_price(program, library, name):
    expected = json.loads(program("price", name, "--tolerance", 0.5, "--json"))
    assert Deal.example(name).price(tolerance=0.5).to_dict() == expected == json.loads(library(name, 0.5))
    assert Deal.from_text(convertible.example(name)) == Deal.example(name)


def test_report(program, tmp_path):
    page = Deal.example("soft-call").report(tmp_path / "page.html", tolerance=0.1)
    assert page == (tmp_path / "page.html").read_text("utf-8")
    assert page == program("report", "soft-call", "--tolerance", 0.1, "--out", "-")


def test_greeks_and_changes(program):
    expected = json.loads(program("price", "flagship", "--greeks", "--set", "rates.rate=5%", "--json"))
    assert Deal.example("flagship").set({"rates.rate": 0.05}).price(greeks=True).to_dict() == expected


def test_grid_and_scheme(program, deal, tmp_path):
    expected = json.loads(program("price", "soft-call", "--grid", "50x1x40", "--scheme", "unsplit", "--json"))
    (tmp_path / "grid.toml").write_text("value_nodes = 50\nrate_nodes = 1\ntime_steps = 40")
    for grid in ["50x1x40", (50, 1, 40), dict(value_nodes=50, rate_nodes=1, time_steps=40), tmp_path / "grid.toml"]:
        assert deal.price(grid=grid, scheme="unsplit") == expected


def test_implied(program, deal):
    assert deal.implied(105).to_dict() == json.loads(program("implied", "soft-call", "--price", 105, "--json"))


@pytest.mark.parametrize("name", ["flagship", "soft-call"])
def test_surface(program, name):
    columns = Deal.example(name).surface(grid="30x8x20").to_columns()
    assert_frame_equal(pd.DataFrame(columns), read_csv(program("surface", name, "--grid", "30x8x20")), check_exact=True)


@pytest.mark.parametrize("ending", ["svg", "png"])
def test_plot(program, deal, tmp_path, ending):
    ours, theirs = tmp_path / f"ours.{ending}", tmp_path / f"theirs.{ending}"
    deal.plot("profile").save(ours)
    program("plot", "soft-call", "--kind", "profile", "--out", theirs)
    assert ours.read_bytes() == theirs.read_bytes()


@pytest.mark.parametrize("name", [model.name for model in convertible.models()])
def test_model(program, name):
    assert convertible.model(name).to_dict() == json.loads(program("model", name, "--json"))


def test_model_with_changes_or_its_own_input(program):
    expected = json.loads(program("model", "coco", "--set", "volatility=0.2", "--json"))
    assert convertible.model("coco", volatility=0.2) == expected
    assert (
        convertible.model("coco", json.loads(program("example", "coco", "--json")) | {"volatility": "20%"}) == expected
    )


def test_validate(program, tmp_path):
    report = convertible.validate("ingersoll")
    assert report
    assert report.to_dict() == {"passed": True, **json.loads(program("validate", "ingersoll", "--json"))}
    report.save(tmp_path / "report.md")
    assert (tmp_path / "report.md").read_text() == program("validate", "ingersoll", "--report", "-")


def test_book(program, tmp_path):
    book, scenarios = tmp_path / "book.csv", tmp_path / "scenarios.toml"
    book.write_text(convertible.example("book"))
    scenarios.write_text(convertible.example("scenarios"))
    expected = read_csv(program("book", book, "--scenarios", scenarios, "--greeks", "--tolerance", 0.5))
    for given in [book, pd.read_csv(book)]:
        found = pd.DataFrame(convertible.price_book(given, scenarios=scenarios, greeks=True, tolerance=0.5))
        assert_frame_equal(read_csv(found.to_csv(index=False)), expected, check_exact=True)


def test_the_package_brings_the_command(command, program):
    def run(*arguments):
        return subprocess.run([command, *arguments], capture_output=True, text=True, timeout=300, check=False)

    assert run("price", "flagship", "--threads", "1").stdout == program("price", "flagship")
    assert run("--version").stdout.split() == ["convertible", convertible.__version__]
    refused = run("price", "flagship", "--set", "bond.face=-1")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "bond.face is -1" in refused.stderr
