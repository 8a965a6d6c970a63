"""GPS fixes and ~/nearby_fixes, against GeographicLib's WGS 84 geodesics."""

import math

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from harness import messages, wait_until
from harness.answers import STRATEGIES, assert_refused

PLACES = {
    "Koblenz": (50.36, 7.55),
    "a UTM zone's edge": (48.0, 6.0),
    "the equator": (0.0, 30.0),
    "the date line": (-16.8, 180.0),
    "the north pole": (89.9995, 10.0),
    "the south pole": (-90.0, 0.0),
}
HOME = PLACES["Koblenz"]


def around(place, count):
    rng = np.random.default_rng(0)
    ways = [Geodesic.WGS84.Direct(*place, rng.uniform(0, 360), rng.uniform(0, 1000)) for _ in range(count)]
    return [(way["lat2"], way["lon2"]) for way in ways]


def distance(a, b):
    return Geodesic.WGS84.Inverse(*a, *b)["s12"]


def nearby(node, place, k=0, **fields):
    return node.call("nearby_fixes", latitude=float(place[0]), longitude=float(place[1]), k=k, **fields)


def record(node, fixes):
    """Send fixes, each once the one before has arrived."""
    for fix in fixes:
        node.send(fix)
        place = (fix.latitude, fix.longitude)
        wait_until(lambda place=place: nearby(node, place, 1, max_distance=0.01).fixes, f"the fix at {place}")


@pytest.fixture(scope="module")
def shared(start_shared):
    return start_shared(map_frame="odom", max_results=50, tf_wait=0.05)


@pytest.fixture
def node(shared):
    assert shared.call("reset").success
    return shared


@pytest.mark.parametrize("datum", ["there", "elsewhere"])
@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_distances_agree_with_the_geodesic_anywhere_on_earth(node, place, datum):
    places = around(place, 30)
    first = [messages.fix(-33.9, 151.2)] if datum == "elsewhere" else []
    record(node, first + [messages.fix(*p, altitude=100 * i) for i, p in enumerate(places)])
    wanted = sorted(places, key=lambda p: distance(place, p))[:20]
    for strategy in ["auto", *STRATEGIES]:
        reply = nearby(node, place, 20, strategy=strategy)
        assert [(fix.latitude, fix.longitude) for fix in reply.fixes] == wanted
        assert list(reply.distances) == pytest.approx([distance(place, p) for p in wanted], abs=0.02)
        assert reply.strategy in ([strategy] if strategy in STRATEGIES else STRATEGIES)


def test_k_of_zero_gives_all_within_the_distance_up_to_max_results(node):
    places = around(HOME, 60)
    record(node, [messages.fix(*p) for p in places])
    reply = nearby(node, HOME, max_distance=400.0)
    assert (len(reply.fixes), reply.truncated) == (sum(distance(HOME, p) <= 400 for p in places), False)
    reply = nearby(node, HOME, max_distance=5000.0)
    assert (len(reply.fixes), reply.truncated) == (50, True)


def test_a_fix_comes_back_as_received_even_without_an_altitude(node):
    sent = messages.fix(*HOME, altitude=math.nan, status=2, at=1_700_000_000.5)
    sent.position_covariance, sent.position_covariance_type = [float(i) for i in range(9)], 3
    record(node, [sent])
    reply = nearby(node, HOME, 1)
    (fix,) = reply.fixes
    assert (fix.header.frame_id, fix.header.stamp, fix.status) == ("gps", sent.header.stamp, sent.status)
    assert (list(fix.position_covariance), fix.position_covariance_type) == (list(range(9)), 3)
    assert math.isnan(fix.altitude)
    assert reply.distances[0] == pytest.approx(0, abs=1e-6)
    assert reply.positions[0].header.frame_id == ""
    assert 0 <= reply.data_age < 60
    assert node.knn((0, 0, 0), 1).neighbors.data_age == math.inf, "a fix must not make the map look fresh"


def test_a_bad_first_fix_does_not_become_the_datum(node):
    for fix in (messages.fix(10, 10, status=-1), messages.fix(math.nan, 7), messages.fix(0, 0), messages.fix(91, 0)):
        node.send(fix)
    node.wait_status("input fix", lambda s: s["dropped_invalid"] == 4)
    assert_refused(nearby(node, HOME, 1), "no datum yet")
    record(node, [messages.fix(*HOME)])
    assert len(nearby(node, (10, 10), 5).fixes) == 1


@pytest.mark.parametrize(
    ("place", "fields", "word"),
    [
        ((91, 0), {"k": 1}, "latitude"),
        ((0, math.nan), {"k": 1}, "longitude"),
        (HOME, {"k": 51}, "50"),
        (HOME, {"k": 1, "max_distance": -1.0}, "max_distance"),
        (HOME, {"k": 1, "strategy": "fastest"}, "strategy"),
    ],
)
def test_a_bad_request_is_refused_by_name(node, place, fields, word):
    record(node, [messages.fix(*HOME)])
    assert_refused(nearby(node, place, **fields), word)


def test_a_configured_datum_a_bounded_track_and_where_the_robot_was(start):
    node = start(map_frame="odom", datum=list(HOME), max_fixes=3, tf_wait=10)
    assert nearby(node, HOME, 1).success
    begin = node.ros.now()
    for second in (0, 5):
        node.send_tf("odom", "base_link", (2 * second, 1, 0), stamp=begin + second)
    node.wait_for_frame("base_link", begin + 5)
    record(node, [messages.fix(HOME[0] + 1e-4 * i, HOME[1], at=begin + i) for i in range(5)])

    positions = nearby(node, HOME, 10).positions
    assert [p.header.frame_id for p in positions] == ["odom"] * 3
    np.testing.assert_allclose(messages.xyz(p.point for p in positions), [(4, 1, 0), (6, 1, 0), (8, 1, 0)], atol=1e-4)


def test_a_fix_whose_status_is_unknown_is_kept(node):
    """Since Jazzy, that is the status of a driver that does not set one."""
    record(node, [messages.fix(*HOME, status=-2)])
    assert nearby(node, HOME, 1).fixes[0].status.status == -2
