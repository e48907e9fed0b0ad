"""QuantLib's half of the comparison, run by main.rs."""

import sys
import time

import QuantLib as ql  # type: ignore

TODAY = ql.Date(15, 1, 2026)
DAYS = ql.Thirty360(ql.Thirty360.BondBasis)
ql.Settings.instance().evaluationDate = TODAY


def flat(rate: float) -> ql.YieldTermStructureHandle:
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, DAYS))


def heston_put(steps: int, share_nodes: int, variance_nodes: int) -> float:
    """An American put under Heston's model: two factors with early exercise."""
    spot = ql.QuoteHandle(ql.SimpleQuote(100.0))
    model = ql.HestonModel(ql.HestonProcess(flat(0.05), flat(0.0), spot, 0.04, 1.5, 0.04, 0.3, -0.5))
    exercise = ql.AmericanExercise(TODAY, TODAY + ql.Period(1, ql.Years))
    option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, 100.0), exercise)
    scheme = ql.FdmSchemeDesc.Hundsdorfer()
    option.setPricingEngine(ql.FdHestonVanillaEngine(model, steps, share_nodes, variance_nodes, 0, scheme))
    return float(option.NPV())


class Convertible:
    """Ayache, Forsyth and Vetzal's bond without default, callable daily from its second year.

    The terms are built once, outside the timing, since Python is slow at a thousand call dates.
    """

    def __init__(self) -> None:
        maturity = TODAY + ql.Period(5, ql.Years)
        rule = ql.DateGeneration.Backward
        half_year = ql.Period(ql.Semiannual)
        plain = ql.Unadjusted
        schedule = ql.Schedule(TODAY, maturity, half_year, ql.NullCalendar(), plain, plain, rule, False)
        rights = ql.CallabilitySchedule()
        for serial in range((TODAY + ql.Period(2, ql.Years)).serialNumber(), maturity.serialNumber()):
            date = ql.Date(serial)
            rights.append(ql.Callability(ql.BondPrice(110.0, ql.BondPrice.Clean), ql.Callability.Call, date))
            if date == TODAY + ql.Period(3, ql.Years):
                rights.append(ql.Callability(ql.BondPrice(105.0, ql.BondPrice.Clean), ql.Callability.Put, date))
        exercise = ql.AmericanExercise(TODAY, maturity)
        self.bond = ql.ConvertibleFixedCouponBond(exercise, 1.0, rights, TODAY, 0, [0.08], DAYS, schedule, 100.0)

    def price(self, steps: int) -> float:
        """A new engine discards the last result, so the tree is built and rolled back each time."""
        volatility = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), 0.2, DAYS))
        spot = ql.QuoteHandle(ql.SimpleQuote(100.0))
        process = ql.BlackScholesMertonProcess(spot, flat(0.0), flat(0.05), volatility)
        no_spread = ql.QuoteHandle(ql.SimpleQuote(0.0))
        self.bond.setPricingEngine(ql.BinomialConvertibleEngine(process, "crr", steps, no_spread))
        return float(self.bond.NPV())


def main() -> None:
    """Answers each line of input, `tree STEPS` or `heston`, with a price and the seconds it took."""
    bond = Convertible()
    print(ql.__version__, flush=True)
    for line in sys.stdin:
        job, *steps = line.split()
        start = time.perf_counter()
        price = bond.price(int(steps[0])) if job == "tree" else heston_put(200, 200, 100)
        print(price, time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    main()
