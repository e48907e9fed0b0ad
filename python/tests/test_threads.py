"""Threads, signals and child processes. The time limits only tell a hang from an end."""

import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")

# Each takes minutes.
ENDLESS = [
    'Deal.example("soft-call").price(grid=(20_000, 1, 1_000_000))',
    'Deal.example("soft-call").price(grid=(100_000, 1, 200_000))',
    'Deal.example("flagship").price(grid=(1000, 200, 100_000))',
    'Deal.example("flagship").implied(105, grid=(1000, 200, 100_000))',
    'price_book({"share.price": [60] * 1000}, defaults="soft-call", grid=(20_000, 1, 1_000_000))',
]


@posix
@pytest.mark.parametrize("call", ENDLESS)
def test_other_threads_run_during_a_solve_and_ctrl_c_stops_it(script, call):
    child = script(f"""
import os, signal, threading, time
import numpy
from convertible import *

def interrupt():
    while time.process_time() < start + 0.3:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
set_threads(1)
start = time.process_time()
threading.Thread(target=interrupt).start()
try:
    {call}
except KeyboardInterrupt:
    # The pool's one thread must have come free.
    print(round(Deal.example("flagship").price().dirty_price, 1))
    while True:
        before = time.process_time()
        time.sleep(0.2)
        if time.process_time() < before + 0.002:
            break
""")
    assert child.communicate(timeout=30)[0] == "109.5\n"


@posix
def test_ctrl_c_ends_the_command(command, tmp_path):
    # The warning about the second column shows that the command has started.
    (tmp_path / "book.csv").write_text("share.price,Desk\n60,A\n")
    arguments = [command, "book", tmp_path / "book.csv", "--defaults", "soft-call", "--grid", "20000x1x1000000"]
    with subprocess.Popen(
        arguments, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as child:
        try:
            assert b"passed over" in child.stderr.readline()
            child.send_signal(signal.SIGINT)
            assert child.wait(timeout=30) == -signal.SIGINT
        finally:
            child.kill()


@posix
def test_a_forked_child_prices_as_its_parent_did(script):
    child = script("""
import os, signal
from convertible import *

def work():
    flagship, soft_call = Deal.example("flagship"), Deal.example("soft-call")
    return [
        flagship.price(grid=(400, 120, 10)),
        soft_call.price(grid=(50_000, 1, 10)),
        soft_call.price(greeks=True),
        price_book([{"share.price": 60}], defaults=soft_call),
        validate("ingersoll"),
    ]

expected = work()
if (child := os.fork()) == 0:
    signal.alarm(100)
    set_threads(2)
    os._exit(0 if work() == expected else 1)
print(os.waitpid(child, 0)[1], work() == expected)
""")
    assert child.communicate(timeout=200)[0] == "0 True\n"


def test_many_threads_get_the_same_digits(deal):
    deals = [deal.set({"share.price": price}) for price in range(50, 70)]
    for greeks in [False, True]:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(lambda deal, greeks=greeks: deal.price(greeks=greeks), deals))
        assert found == [deal.price(greeks=greeks) for deal in deals]


def test_short_lived_threads_can_price_without_end(deal):
    expected = deal.price(grid="20x1x20")
    for _ in range(300):
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(deal.price, grid="20x1x20").result() == expected
