"""Fixtures for the system tests.  See harness/__init__.py."""
import contextlib
import itertools

import pytest

pytest.register_assert_rewrite("harness")

import harness  # noqa: E402
from harness.convert import Converter  # noqa: E402
from harness.etcd import Etcd  # noqa: E402
from harness.store import driver_maker  # noqa: E402


def pytest_runtest_setup(item):
    if harness.SANITIZED and item.get_closest_marker("plain"):
        pytest.skip("runs in the plain build only")


@contextlib.contextmanager
def site_maker(directory):
    numbers = itertools.count(1)
    with contextlib.ExitStack() as stack:
        yield lambda *args, **more: stack.enter_context(
            harness.Site(directory / f"site{next(numbers)}", *args, **more))


@pytest.fixture
def convert(tmp_path):
    """`lightpathctl convert` on given content; see harness/convert.py."""
    return Converter(tmp_path)


@pytest.fixture
def make_site(tmp_path):
    """make_site(network, config, init) gives a Site that is not started.

    At the end of the test its daemons are stopped; one that crashed, leaked
    or raced fails the test.
    """
    with site_maker(tmp_path) as make:
        yield make


@pytest.fixture(scope="module")
def make_module_site(tmp_path_factory):
    """As make_site, for a fixture that the tests of one file share."""
    with site_maker(tmp_path_factory.mktemp("module")) as make:
        yield make


@pytest.fixture
def site(make_site):
    """A running site on etc/networks/europe.json."""
    site = make_site()
    site.start()
    return site


@pytest.fixture
def client(site):
    """The admin's connection to `site`."""
    return site.client()


@pytest.fixture(scope="session")
def etcd(tmp_path_factory):
    """An etcd of one member, which tests share; see harness/etcd.py."""
    with Etcd(tmp_path_factory.mktemp("etcd")) as cluster:
        yield cluster


@pytest.fixture
def open_store():
    """open_store(settings) gives a Driver; see harness/store.py."""
    with driver_maker() as make:
        yield make
