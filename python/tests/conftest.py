import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import convertible

BUILD = Path(os.environ.get("CONVERTIBLE_BUILD", Path(__file__).parents[2] / "target" / "debug")).resolve()


def built(name):
    """A function that runs what `cargo test` has built, and gives its output."""
    path = BUILD / name
    if not path.exists():
        pytest.fail(f"{path} is missing; run cargo test first, or name its folder in CONVERTIBLE_BUILD")

    def run(*arguments):
        command = [path, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout

    return run


@pytest.fixture
def program():
    return built("convertible")


@pytest.fixture
def library():
    return built("examples/to_json")


@pytest.fixture
def command():
    """The command that the package brings."""
    return Path(sysconfig.get_path("scripts")) / "convertible"


@pytest.fixture
def deal():
    return convertible.Deal.example("soft-call")


@pytest.fixture
def script():
    """Starts Python on some code. Whatever still runs at the end of the test is killed."""
    children = []

    def start(code):
        children.append(subprocess.Popen([sys.executable, "-u", "-c", code], stdout=subprocess.PIPE, text=True))
        return children[-1]

    yield start
    for child in children:
        child.kill()
        child.communicate()
