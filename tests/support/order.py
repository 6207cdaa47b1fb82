"""The order of a run: slow files first, so that workers finish together, or shuffled by a seed."""

import random

import pytest


def pytest_addoption(parser):
    parser.addoption("--shuffle", type=int, metavar="SEED", help="shuffle the files, and the tests in each")


def pytest_report_header(config):
    return [] if config.option.shuffle is None else [f"order: --shuffle {config.option.shuffle}"]


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """A file's tests stay together, because they may share a fixture."""
    by_path = {}
    for item in items:
        by_path.setdefault(item.path, []).append(item)
    files = [*by_path.values()]
    if config.option.shuffle is None:
        files.sort(key=lambda tests: max(map(_slowness, tests)), reverse=True)
    else:
        chance = random.Random(config.option.shuffle)
        for each in (*files, files):
            chance.shuffle(each)
    items[:] = [item for tests in files for item in tests]


def _slowness(item):
    own_servers = bool(item.get_closest_marker("own_servers"))
    return own_servers, "chromium" in item.fixturenames, "shared_floor" in item.fixturenames
