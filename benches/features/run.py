"""Times every feature through the library, the program and Python; or one build of the program against another.

    cargo build --release && pip install .
    python benches/features/run.py
    python benches/features/run.py --against OTHER_PROGRAM FOLDER [FLAGS OF price]

The second form prices each deal in the folder with both programs in turn. It sums the processor time by family,
which is a file's name up to its last hyphen. Everything runs on one thread.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

os.environ["RAYON_NUM_THREADS"] = "1"

ROOT = Path(__file__).parents[2]
PROGRAM = str(ROOT / "target" / "release" / "convertible")
ROUNDS = 3
DEALS = ["soft-call", "flagship", "us-note"]


class Usage(NamedTuple):
    """What one run of a program took."""

    seconds: float
    megabytes: float
    succeeded: bool


class Job(NamedTuple):
    """One feature on one input."""

    name: str
    library: list[str]
    program: list[str]
    python: Callable[[], object]


def usage(command: list[str]) -> Usage:
    """Run a command, and drop its output."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = status
    return Usage(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024, status == 0)


def jobs(folder: Path) -> Iterator[Job]:
    """Each feature, on small and large inputs. Their files go in a `folder`."""
    import convertible

    picture, scenarios = str(folder / "picture.png"), folder / "scenarios.toml"
    scenarios.write_text(convertible.example("scenarios"))
    for name in DEALS:
        deal, book = convertible.Deal.example(name), folder / f"{name}.jsonl"
        quote = round(deal.price().clean_price - 0.5, 2)
        book.write_text(json.dumps(deal.to_dict(), default=str) + "\n")

        def plot(deal: convertible.Deal = deal) -> None:
            deal.plot("boundaries").save(picture)

        yield Job(f"price {name}", ["price", name], ["price", name], deal.price)
        yield Job(f"greeks {name}", ["greeks", name], ["price", name, "--greeks"], partial(deal.price, greeks=True))
        # Two volatilities give a firm's bond one price.
        if name != "flagship":
            implied = ["implied", name, "--price", str(quote)]
            yield Job(f"implied {name}", ["implied", name, str(quote)], implied, partial(deal.implied, quote))
        yield Job(f"surface {name}", ["surface", name], ["surface", name], deal.surface)
        drawn = ["plot", name, "--kind", "boundaries", "--out", picture]
        yield Job(f"plot {name}", ["plot", name, picture], drawn, plot)
        yield Job(
            f"scenarios {name}",
            ["scenarios", str(book), str(scenarios)],
            ["book", str(book), "--scenarios", str(scenarios)],
            partial(convertible.price_book, book, scenarios=scenarios, progress=False),
        )
    for rows in [10, 10_000]:
        book = folder / f"{rows}.csv"
        header = "bond.face,bond.maturity,bond.conversion_ratio,bond.calls,share.price,share.volatility,rates.rate\n"
        lines = (f"1000,{4 + row % 4},20,2..4 @ 105,{30 + row % 40},{20 + row % 25}%,4%\n" for row in range(rows))
        book.write_text(header + "".join(lines))
        priced = partial(convertible.price_book, book, progress=False)
        yield Job(f"book of {rows:,}", ["book", str(book)], ["book", str(book)], priced)
    for name in ["european", "investment-timing"]:
        yield Job(f"model {name}", ["model", name], ["model", name], partial(convertible.model, name))


def library() -> str:
    """Build the library's side, and give its path."""
    command = ["cargo", "bench", "--bench", "features", "--no-run", "--message-format", "json"]
    messages = map(json.loads, subprocess.check_output(command, cwd=ROOT).splitlines())
    return next(str(m["executable"]) for m in messages if m.get("target", {}).get("name") == "features")


def features() -> None:
    """Print a table of milliseconds, each the median of rounds that take turns."""
    built = library()

    def timed(job: Job) -> tuple[float, float, float]:
        own, program = float(subprocess.check_output([built, *job.library])), usage([PROGRAM, *job.program])
        if not program.succeeded:
            raise SystemExit(f"the program failed on {job.name}")
        start = time.process_time()
        job.python()
        return own, program.seconds, time.process_time() - start

    print("| Feature | Library | Program | Python |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for job in jobs(Path(folder)):
            medians = map(statistics.median, zip(*(timed(job) for _ in range(ROUNDS)), strict=True))
            print(f"| {job.name} |", " | ".join(f"{1e3 * median:.2f}" for median in medians), "|", flush=True)


def against(other: str, folder: Path, flags: list[str]) -> None:
    """Print each family's times with both programs, and this one's memory and refusals."""
    families: dict[str, list[tuple[Usage, Usage]]] = defaultdict(list)
    for path in sorted(folder.iterdir()):
        theirs, ours = (usage([program, "price", str(path), *flags]) for program in (other, PROGRAM))
        families[path.stem.rpartition("-")[0]].append((theirs, ours))
    print("| Family | Deals | Other (s) | This (s) | Ratio | Median (ms) | Most (MB) | Refused |")
    for family, runs in families.items():
        before, after = (sum(run[side].seconds for run in runs) for side in range(2))
        median = 1e3 * statistics.median(run[1].seconds for run in runs)
        most, refused = max(run[1].megabytes for run in runs), sum(not run[1].succeeded for run in runs)
        times = f"{before:.2f} | {after:.2f} | {before / after:.1f} | {median:.0f}"
        print(f"| {family} | {len(runs)} | {times} | {most:.0f} | {refused} |")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--against"]:
        against(sys.argv[2], Path(sys.argv[3]), sys.argv[4:])
    else:
        features()
