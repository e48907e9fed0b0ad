"""ORE's half of the comparison, run by main.rs.

It reads only the keys that ore.rs states: flat markets, a semi-annual coupon, and one counted call or one reset.
"""

import json
import sys
import tempfile
from datetime import date, timedelta
from importlib.metadata import version
from typing import Any

import ORE  # type: ignore

Table = dict[str, Any]

STEPS_A_YEAR, NODES = 100, 400
TENORS = ["1Y", "30Y"]
ZEROS = [f"ZERO/RATE/USD/RATE/A365/{tenor}" for tenor in TENORS]
HAZARDS = [f"HAZARD_RATE/RATE/ISSUER/SR/USD/{tenor}" for tenor in TENORS]
YIELDS = [f"EQUITY_DIVIDEND/RATE/SHARE/USD/{tenor}" for tenor in TENORS]
RECOVERY = "RECOVERY_RATE/RATE/ISSUER/SR/USD"
SPOT = "EQUITY/PRICE/SHARE/USD"
VOLATILITY = "EQUITY_OPTION/RATE_LNVOL/SHARE/USD/5Y/ATMF"


def to_xml(tree: object) -> str:
    """A table's keys are tags, with any attributes. `A/B` nests one in another, and a list repeats the last."""
    if not isinstance(tree, dict):
        return str(tree).lower() if isinstance(tree, bool) else str(tree)
    text = ""
    for path, content in tree.items():
        tag, _, inner = path.partition("/")
        items = [{inner: content}] if inner else content if isinstance(content, list) else [content]
        text += "".join(f"<{tag}>{to_xml(item)}</{tag.split()[0]}>" for item in items)
    return text


def schedule(*days: str) -> Table:
    return {"ScheduleData/Dates": {"Calendar": "NullCalendar", "Convention": "U", "Dates/Date": list(days)}}


def portfolio(today: str, bond: Table) -> Table:
    always = {"Styles/Style": "American", **schedule(today, bond["maturity"])}
    rules = {"StartDate": today, "EndDate": bond["maturity"], "Tenor": "6M", "Rule": "Backward"}
    rules |= {"Calendar": "NullCalendar", "Convention": "U", "TermConvention": "U"}
    leg = {"LegType": "Fixed", "Payer": False, "Currency": "USD", "DayCounter": "A365F", "PaymentConvention": "U"}
    leg |= {"Notionals/Notional": bond["face"], "FixedLegData/Rates/Rate": bond["coupon"]["rate"]}
    straight: Table = {"IssuerId": "ISSUER", "CreditCurveId": "ISSUER", "SecurityId": "BOND", "BondNotional": 1}
    straight |= {"ReferenceCurveId": "RATE", "SettlementDays": 0, "Calendar": "NullCalendar", "IssueDate": today}
    terms: Table = {"BondData": straight | {"LegData": leg | {"ScheduleData/Rules": rules}}}
    conversion = always | {"ConversionRatios/ConversionRatio": bond["face"] / bond["conversion_price"]}
    for call in bond.get("calls", []):
        terms["CallData"] = always | {
            "Prices/Price": call["price"] / 100,
            "PriceTypes/PriceType": "Clean",
            "IncludeAccruals/IncludeAccrual": True,
            "Soft/Soft": True,
            "TriggerRatios/TriggerRatio": call["trigger"] / 100,
            "NOfMTriggers/NOfMTrigger": f"{call['trigger_days']}-of-{call['trigger_window']}",
        }
    for reset in bond.get("resets", []):
        conversion["ConversionResets"] = schedule(reset["at"]) | {
            "References/Reference": "InitialConversionPrice",
            "Thresholds/Threshold": 1,
            "Gearings/Gearing": 1,
            "Floors/Floor": reset["floor"] / bond["conversion_price"],
        }
    terms["ConversionData"] = conversion | {"Underlying": {"Type": "Equity", "Name": "SHARE"}}
    envelope = {"CounterParty": "HOLDER", "NettingSetId": "HOLDER", "AdditionalFields": ""}
    trade = {"TradeType": "ConvertibleBond", "Envelope": envelope, "ConvertibleBondData": terms}
    return {'Portfolio/Trade id="deal"': trade}


def conventions() -> Table:
    zero = {"Id": "ZERO", "TenorBased": True, "DayCounter": "A365", "Compounding": "Continuous"}
    zero |= {"CompoundingFrequency": "Daily", "TenorCalendar": "NullCalendar", "SpotCalendar": "NullCalendar"}
    zero |= {"SpotLag": 0, "RollConvention": "U", "EOM": False}
    swap = {"Id": "SWAP", "SettlementDays": 0, "Calendar": "NullCalendar", "Frequency": "Quarterly", "Rule": "Forward"}
    swap |= {"PaymentConvention": "U", "DayCounter": "A360", "SettlesAccrual": True, "PaysAtDefaultTime": True}
    return {"Conventions": {"Zero": zero, "CDS": swap}}


def curves() -> Table:
    def curve(name: str, quotes: list[str], **fields: object) -> Table:
        listed = {"Quotes/Quote": quotes} if quotes else {}
        return {"CurveId": name, "CurveDescription": name, "Currency": "USD", "DayCounter": "A365", **fields, **listed}

    segment = {"Direct": {"Type": "Zero", "Quotes/Quote": ZEROS, "Conventions": "ZERO"}}
    return {
        "CurveConfiguration": {
            "YieldCurves/YieldCurve": curve("RATE", [], DiscountCurve="RATE", Segments=segment),
            "DefaultCurves/DefaultCurve": curve(
                "ISSUER", HAZARDS, Type="HazardRate", DiscountCurve="", RecoveryRate=RECOVERY, Conventions="SWAP"
            ),
            "EquityCurves/EquityCurve": curve(
                "SHARE", YIELDS, Type="DividendYield", ForecastingCurve="RATE", SpotQuote=SPOT
            ),
            "EquityVolatilities/EquityVolatility": curve("SHARE", [], Dimension="ATM", Expiries="5Y"),
        }
    }


def market() -> Table:
    return {
        "TodaysMarket": {
            'DiscountingCurves id="default"/DiscountingCurve currency="USD"': "Yield/USD/RATE",
            'YieldCurves id="default"/YieldCurve name="RATE"': "Yield/USD/RATE",
            'DefaultCurves id="default"/DefaultCurve name="ISSUER"': "Default/USD/ISSUER",
            'EquityCurves id="default"/EquityCurve name="SHARE"': "Equity/USD/SHARE",
            'EquityVolatilities id="default"/EquityVolatility name="SHARE"': "EquityVolatility/USD/SHARE",
        }
    }


def engines(steps_a_year: int, pricing_nodes: int) -> Table:
    def product(model: str, assumed: Table, engine: str, settings: Table) -> Table:
        assumed, settings = ({f'Parameter name="{key}"': table[key] for key in table} for table in (assumed, settings))
        return {"Model": model, "ModelParameters": assumed, "Engine": engine, "EngineParameters": settings}

    # A constant hazard that takes the share to nothing, and a volatility that is before default.
    model = {"p": 0, "eta": 1, "AdjustEquityVolatility": False, "AdjustEquityForward": True}
    grid: Table = {"MesherIsStatic": False, "Bootstrap.Mode": "Alternating", "Bootstrap.CalibrationGrid": "1Y"}
    for stage, steps, nodes in [("Bootstrap", 24, 100), ("Pricing", steps_a_year, pricing_nodes)]:
        sizes = {"TimeStepsPerYear": steps, "StateGridPoints": nodes, "MesherEpsilon": 1e-4, "MesherScaling": 1.5}
        grid |= {f"{stage}.{key}": size for key, size in sizes.items()}
    grid["Pricing.ConversionRatioDiscretisationGrid"] = ",".join(str(part / 40) for part in range(40, 53))
    straight = product("DiscountedCashflows", {}, "DiscountingRiskyBondEngine", {"TimestepPeriod": "1M"})
    convertible = product("DefaultableEquityJumpDiffusion", model, "FD", grid)
    return {"PricingEngines": {'Product type="ConvertibleBond"': convertible, 'Product type="Bond"': straight}}


def column(report: Any, heading: str) -> int:
    return next(index for index in range(report.columns()) if report.header(index) == heading)


def price(deal: Table, folder: str) -> tuple[float, float]:
    """The dirty price in points, and the seconds that ORE says the pricing took, without building its market."""
    today, share, credit = deal["valuation_date"], deal["share"], deal["credit"]
    quotes = {SPOT: share["price"], VOLATILITY: share["volatility"], RECOVERY: credit["recovery"]}
    for keys, level in [(ZEROS, deal["rates"]["rate"]), (HAZARDS, credit["hazard"]), (YIELDS, 0)]:
        quotes |= dict.fromkeys(keys, level)
    closes = [f"{date.fromisoformat(today) - timedelta(days)} EQ-SHARE {share['price']}" for days in range(1, 60)]

    inputs = ORE.InputParameters()
    inputs.setAsOfDate(today)
    inputs.setBaseCurrency("USD")
    inputs.setResultsPath(folder)
    inputs.setEntireMarket(True)
    inputs.setAllFixings(True)
    inputs.setConventions(to_xml(conventions()))
    inputs.setCurveConfigs(to_xml(curves()))
    inputs.setTodaysMarketParams(to_xml(market()))
    inputs.setPricingEngine(to_xml(engines(*deal.get("grid", [STEPS_A_YEAR, NODES]))))
    inputs.setPortfolio(to_xml(portfolio(today, deal["bond"])))
    inputs.insertAnalytic("NPV")
    app = ORE.OREApp(inputs, f"{folder}/log", 7, False)
    app.run(ORE.StrVector([f"{today} {key} {level}" for key, level in quotes.items()]), ORE.StrVector(closes))
    values, times = app.getReport("npv"), app.getReport("pricingstats")
    app.closeLog()
    # A trade that cannot be built is reported under another type, at zero.
    if values.dataAsString(column(values, "TradeType"))[0] != "ConvertibleBond":
        raise ValueError(f"ORE refused the deal: {list(app.getErrors())}")
    points = 100 * values.dataAsReal(column(values, "NPV"))[0] / deal["bond"]["face"]
    return points, 1e-6 * times.dataAsSize(column(times, "AverageTiming"))[0]


def main() -> None:
    """Answers each line of input, a deal in JSON that may have a `grid`, with a price and the seconds it took."""
    print(version("open-source-risk-engine"), flush=True)
    for line in sys.stdin:
        with tempfile.TemporaryDirectory() as folder:
            print(*price(json.loads(line), folder), flush=True)


if __name__ == "__main__":
    main()
