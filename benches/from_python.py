"""What Python adds to the library's time, how two threads scale, and how soon Ctrl-C is obeyed.

    cargo build --release --bins --example to_json && pip install . pandas
    python benches/from_python.py target/release

Each ratio is the median over rounds that take turns.
"""

import io
import os
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

import convertible

ONE_FACTOR = "ayache-forsyth-vetzal"
CALLS = 1000
ROWS = 10_000


def processor_time() -> float:
    """Seconds used by this process's threads, and by its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def compare(title: str, base: Callable[[], object], other: Callable[[], object], rounds: int) -> None:
    """Print both times, and the second over the first, by the wall and by the processor."""

    def timed(work: Callable[[], object]) -> tuple[float, float]:
        wall, processor = time.perf_counter(), processor_time()
        work()
        return time.perf_counter() - wall, processor_time() - processor

    runs = [(timed(base), timed(other)) for _ in range(rounds)]
    print(title)
    for clock, name in enumerate(["wall", "processor"]):
        first, second = (statistics.median(run[side][clock] for run in runs) for side in range(2))
        ratio = statistics.median(run[1][clock] / run[0][clock] for run in runs)
        print(f"  {name:<9} {first:.4f} s against {second:.4f} s: ratio {ratio:.3f}", flush=True)


def calls(deal: convertible.Deal, count: int, threads: int) -> None:
    """Price a deal `count` times, shared among some threads."""

    def share() -> None:
        for _ in range(count // threads):
            _ = deal.price().dirty_price

    others = [threading.Thread(target=share) for _ in range(threads - 1)]
    for thread in others:
        thread.start()
    share()
    for thread in others:
        thread.join()


def in_rust(build: Path, count: int, processes: int) -> None:
    """The same in loops of Rust, whose time includes a millisecond or two to start."""
    command = [str(build / "examples" / "to_json"), ONE_FACTOR, "0.01", str(count // processes)]
    for process in [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(processes)]:
        if process.wait():
            raise subprocess.CalledProcessError(process.returncode, command)


def book(program: Path) -> None:
    """A frame against the program, on the deals of `cargo bench --bench book`."""
    text = "id,bond.face,bond.maturity,bond.conversion_ratio,bond.coupon.rate,bond.calls,bond.puts,"
    text += "share.price,share.volatility,credit.hazard,rates.rate\n"
    for row in range(ROWS):
        years, price, volatility = 4 + row % 4, 30 + row % 40, (20 + row % 25) / 100
        text += f"bond {row},1000,{years},20,0.03,2..{years} @ 105,3 @ 100,{price},{volatility},0.02,0.04\n"
    frame = pd.read_csv(io.StringIO(text))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book.csv")
        path.write_text(text)
        compare(
            f"{ROWS} rows: the program, against a pandas frame",
            lambda: subprocess.run([program, "book", path], stdout=subprocess.DEVNULL, check=True),
            lambda: convertible.price_book(frame, progress=False),
            rounds=5,
        )


def interrupt(title: str, work: Callable[[], object]) -> None:
    """Print the time from a SIGINT to its KeyboardInterrupt."""
    sent = []

    def send() -> None:
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    timer = threading.Timer(0.51, send)
    try:
        timer.start()
        work()
        timer.cancel()
    except KeyboardInterrupt:
        print(f"Ctrl-C stops {title} in {time.perf_counter() - sent[0]:.3f} s", flush=True)


def main(build: Path) -> None:
    """Run every measurement."""
    deal, flagship = convertible.Deal.example(ONE_FACTOR), convertible.Deal.example("flagship")
    rust, python = partial(in_rust, build, CALLS), partial(calls, deal, CALLS)
    compare(f"{CALLS} prices: the library, against Python", lambda: rust(1), lambda: python(1), 31)
    compare("Python on two threads, against one", lambda: python(2), lambda: python(1), 31)
    compare("what the machine allows: the library in two processes, against one", lambda: rust(2), lambda: rust(1), 31)
    book(build / "convertible")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    interrupt("a one-factor price", lambda: deal.price(grid=(20_000, 1, 1_000_000)))
    interrupt("a two-factor price", lambda: flagship.price(grid=(2000, 1000, 10_000)))
    interrupt("a book", lambda: convertible.price_book({"share.price": [60] * ROWS}, defaults=deal, tolerance=1e-4))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
