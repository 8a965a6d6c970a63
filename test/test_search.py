"""~/knn, ~/radius and ~/batch_search on a still map, against brute force."""

import math

import numpy as np
import pytest
from harness import messages
from harness.answers import STRATEGIES, Pose, assert_batch, assert_refused, assert_reply, scatter
from unis_msgs.msg import Band

POINTS = scatter(5000)
QUERIES = np.vstack([POINTS[:2], scatter(3, seed=1), scatter(2, seed=2, reach=200)])
CAMERA = Pose((1.0, -2.0, 0.5), (-0.5, 0.5, -0.5, 0.5))
BANDS = {
    "above": Band(min_height=0.5, max_height=2.0),
    "planar": Band(min_height=-1.0, max_height=0.0, planar=True),
    "planar at any height": Band(planar=True),
    "empty sky": Band(min_height=500.0, max_height=600.0),
}
MAX_RESULTS = 1000


@pytest.fixture(scope="module")
def node(start_shared):
    node = start_shared(voxel_size=0, max_results=MAX_RESULTS, stale_after=3600)
    node.send_tf("odom", "camera", CAMERA.xyz, CAMERA.quat, static=True)
    node.feed_points(POINTS)
    node.wait_for_point(CAMERA.to_child(POINTS[0]), "camera")
    return node


@pytest.mark.parametrize("strategy", ["", "auto", *STRATEGIES])
def test_every_strategy_is_exact(node, strategy):
    for query, k in zip(QUERIES, [1, 5, 32, 200, MAX_RESULTS, 1, 8], strict=True):
        nearest, around = node.knn(query, k, strategy=strategy), node.radius(query, 2.5, strategy=strategy)
        assert_reply(nearest, POINTS, query, k=k)
        assert_reply(around, POINTS, query, within=2.5)
        for reply in (nearest, around):
            assert reply.neighbors.strategy in ([strategy] if strategy in STRATEGIES else STRATEGIES)
            assert reply.neighbors.header.frame_id == "odom"
            assert not reply.neighbors.truncated
    assert_batch(node.batch(QUERIES, 7, strategy=strategy), POINTS, QUERIES, k=7)


def test_max_distance_cuts_the_answer_short_without_padding(node):
    for query in QUERIES:
        assert_reply(node.knn(query, 50, max_distance=1.2), POINTS, query, k=50, within=1.2)
    assert_batch(node.batch(QUERIES, 50, max_distance=1.2), POINTS, QUERIES, k=50, within=1.2)


def test_points_come_back_in_the_frame_of_the_request(node):
    seen = CAMERA.to_child(POINTS)
    for frame, query in zip(("camera", "/camera"), QUERIES, strict=False):
        nearest, around = node.knn(query, 9, frame), node.radius(query, 2, frame)
        assert_reply(nearest, seen, query, k=9)
        assert_reply(around, seen, query, within=2)
        assert nearest.neighbors.header.frame_id.lstrip("/") == "camera"
    batch = node.batch(QUERIES, 4, "camera")
    assert_batch(batch, seen, QUERIES, k=4)
    assert batch.neighbors.header.frame_id == "camera"


@pytest.mark.parametrize("band", BANDS.values(), ids=BANDS)
def test_a_band_picks_heights_above_the_query(node, band):
    for query in QUERIES[2:6]:
        assert_reply(node.knn(query, 20, band=band), POINTS, query, k=20, band=band)
        assert_reply(node.radius(query, 2, band=band), POINTS, query, within=2, band=band)
    assert_batch(node.batch(QUERIES[2:], 3, band=band), POINTS, QUERIES[2:], k=3, band=band)


def test_a_band_follows_the_maps_z_and_not_the_requests(node):
    reply = node.knn((0, 0, 1), 20, "camera", band=BANDS["above"])
    reply.neighbors.points = [messages.point(p) for p in CAMERA.to_parent(messages.xyz(reply.neighbors.points))]
    assert_reply(reply, POINTS, CAMERA.to_parent((0, 0, 1)), k=20, band=BANDS["above"])


@pytest.mark.parametrize(
    ("radius", "asked", "given"), [(1000, 10, 10), (1000, 0, MAX_RESULTS), (1e300, 0, MAX_RESULTS)]
)
def test_a_capped_radius_search_keeps_the_nearest_and_says_so(node, radius, asked, given):
    reply = node.radius(QUERIES[3], radius, max_results=asked)
    assert_reply(reply, POINTS, QUERIES[3], k=given)
    assert reply.neighbors.truncated


def test_an_answer_that_just_fits_is_not_truncated(node):
    count = len(node.radius(QUERIES[3], 3).neighbors.points)
    assert not node.radius(QUERIES[3], 3, max_results=count).neighbors.truncated
    assert node.radius(QUERIES[3], 3, max_results=count - 1).neighbors.truncated


def test_a_batch_keeps_its_order_and_gives_a_nan_query_nothing(node):
    queries = QUERIES.astype(np.float32)
    queries[[1, 4], [0, 2]] = math.nan, math.inf
    layout = np.dtype([("ring", ">u2"), ("z", ">f4"), ("y", ">f4"), ("x", ">f4")])
    reply = node.call("batch_search", queries=messages.cloud(queries, layout=layout), k=3)
    assert list(reply.counts) == [3, 0, 3, 3, 0, 3, 3]
    assert_batch(reply, POINTS, queries, k=3)


def test_an_empty_batch_has_an_empty_answer(node):
    reply = node.batch([], 3)
    assert reply.success
    assert (len(reply.counts), reply.neighbors.width) == (0, 0)


def cloud_without_z():
    cloud = messages.cloud(QUERIES)
    cloud.fields = cloud.fields[:2]
    return cloud


HERE = (0, 0, 0)
REFUSALS = {
    "k of 0": (lambda n: n.knn(HERE, 0), ["k", "1", str(MAX_RESULTS)]),
    "k past max_results": (lambda n: n.knn(HERE, MAX_RESULTS + 1), ["k", str(MAX_RESULTS)]),
    "k of four billion": (lambda n: n.knn(HERE, 4_000_000_000), ["k", str(MAX_RESULTS)]),
    "NaN query": (lambda n: n.knn((0, math.nan, 0), 1), ["query"]),
    "infinite query": (lambda n: n.radius((math.inf, 0, 0), 1), ["query"]),
    "absurd query": (lambda n: n.knn((1e300, 0, 0), 1), ["query"]),
    "negative max_distance": (lambda n: n.knn(HERE, 1, max_distance=-1.0), ["max_distance"]),
    "NaN max_distance": (lambda n: n.batch(HERE, 1, max_distance=math.nan), ["max_distance"]),
    "negative radius": (lambda n: n.radius(HERE, -1), ["radius"]),
    "NaN radius": (lambda n: n.radius(HERE, math.nan), ["radius"]),
    "infinite radius": (lambda n: n.radius(HERE, math.inf), ["radius"]),
    "upside-down band": (lambda n: n.knn(HERE, 1, band=Band(min_height=2.0, max_height=1.0)), ["min_height"]),
    "NaN band": (lambda n: n.radius(HERE, 1, band=Band(max_height=math.nan)), ["max_height"]),
    "unknown strategy": (lambda n: n.knn(HERE, 1, strategy="fastest"), ["strategy", "fastest", *STRATEGIES]),
    "unknown frame": (lambda n: n.knn(HERE, 1, "nowhere"), ["nowhere", "odom"]),
    "batch in an unknown frame": (lambda n: n.batch(HERE, 1, "nowhere"), ["nowhere", "odom"]),
    "batch with k of 0": (lambda n: n.batch(HERE, 0), ["k"]),
    "batch without z": (lambda n: n.call("batch_search", queries=cloud_without_z(), k=1), ["queries", "z"]),
}


@pytest.mark.parametrize(("ask", "words"), REFUSALS.values(), ids=REFUSALS)
def test_a_bad_request_is_refused_by_name_and_the_node_carries_on(node, ask, words):
    assert_refused(ask(node), *words)
    assert_reply(node.knn(HERE, 3), POINTS, HERE, k=3)


def test_the_diagnostics_count_requests_by_strategy(node):
    node.status("requests")  # This report may have been on its way while the last test was still asking.
    before = node.status("requests")
    for _ in range(3):
        node.knn(HERE, 1, strategy=STRATEGIES[3])
    node.knn(HERE, 0)
    after = node.wait_status("requests", lambda s: s["requests"] >= before["requests"] + 4)
    counted = {key: after[key] - before[key] for key in ("requests", "refused", f"strategy_{STRATEGIES[3]}")}
    assert list(counted.values()) == [4, 1, 3]
    assert 0 < after["query_us_p50"] <= after["query_us_p99"]
