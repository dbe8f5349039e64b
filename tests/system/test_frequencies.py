"""What a lightpath holds is its frequencies, whatever becomes of the grid."""
import pytest

from harness.networks import free, network

AB = {"source": "A", "target": "B"}


def grid(first_thz, colours=4, spacing_ghz=50):
    return {**network("A-B A-M M-B", colours),
            "grid": {"first_thz": first_thz, "spacing_ghz": spacing_ghz}}


@pytest.fixture
def site(make_site):
    site = make_site(grid(191.35))
    site.start()
    return site


def path(client, name):
    return client.call("lightpath.get", name=name)["paths"][0]


@pytest.mark.parametrize("how", ["reload", "restart"])
def test_widening_the_band_keeps_every_frequency(site, client, how):
    for name in "xy":
        client.call("lightpath.reserve", AB, name=name, restore=True,
                    allowed_colours=["1-2"])
    before = [path(client, name) for name in "xy"]
    site.write_network(grid(191.30, colours=5))
    if how == "reload":
        assert client.call("daemon.reload")["failed"] == []
    for _ in range(2):
        site.restart()
        client = site.client()
        assert [path(client, name) for name in "xy"] == [
            {**before[0], "colours": [2]}, {**before[1], "colours": [3]}]
        assert free(client, "A-B") == [1, 4, 5]

    # So do the colours that they allow.
    client.call("lightpath.modify", name="x", max_hops=2)
    assert client.call("link.set", link="A-B",
                       state="down")["restored"] == ["x", "y"]
    assert [path(client, name)["spectrum"] for name in "xy"] == [
        p["spectrum"] for p in before]


@pytest.mark.parametrize("harmful, spare", [
    (grid(191.45), [1, 2, 3, 4]), (grid(191.375), [3, 4]),
    (grid(191.325), [4]), (grid(191.375, spacing_ghz=100), [2, 3, 4]),
    (grid(191.3375, colours=8, spacing_ghz=25), [5, 6, 7, 8])])
def test_a_grid_that_would_change_a_frequency(site, client, harmful, spare):
    made = [client.call("lightpath.reserve", AB, name=name) for name in "xy"]
    site.write_network(harmful)
    error = client.fails("conflict", "daemon.reload")
    assert error.data["lightpaths"] == ["x", "y"]
    assert "frequencies" in error.message
    site.restart()
    client = site.client()
    assert client.call("lightpath.list")["lightpaths"] == made

    assert client.call("daemon.reload", force=True)["failed"] == ["x", "y"]
    site.restart()
    client = site.client()
    assert path(client, "x") == {**made[0]["paths"][0], "broken": True,
                                 "off_grid": True}
    assert free(client, "A-B") == spare

    site.write_network(grid(191.35))
    assert client.call("daemon.reload")["restored"] == ["x", "y"]
    assert [path(client, name) for name in "xy"] == [
        lightpath["paths"][0] for lightpath in made]


def test_a_colour_that_two_straddle_is_held_until_both_go(site, client):
    for name in "xy":
        client.call("lightpath.reserve", AB, name=name)
    site.write_network(grid(191.325))
    client.call("daemon.reload", force=True)
    client.call("lightpath.release", name="x")
    assert free(client, "A-B") == [1, 4]
    moved = client.call("lightpath.modify", name="y", reroute=True)
    assert moved["state"] == "up" and free(client, "A-B") == [2, 3, 4]


def test_a_broken_path_keeps_its_frequency_too(site, client):
    made = client.call("lightpath.reserve", AB, name="x", via=["M"])
    cut = grid(191.35)
    del cut["links"][2]
    site.write_network(cut)
    client.call("daemon.reload", force=True)
    site.write_network({**grid(191.25, colours=6), "links": cut["links"]})
    client.call("daemon.reload")
    site.restart()
    client = site.client()
    assert free(client, "A-M") == [1, 2, 4, 5, 6]
    site.write_network(grid(191.25, colours=6))
    assert client.call("daemon.reload")["restored"] == ["x"]
    assert path(client, "x") == {**made["paths"][0], "colours": [3]}
