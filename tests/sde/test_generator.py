"""The kernel's random numbers. Each score is standard normal if the generator is sound."""

import numpy as np
import pytest
from scipy import special, stats

from sde.sampling.direct import kernel
from sde.sampling.direct.layout import LANES, PAIRS, seeded_blocks

LIMIT = 4.5
STEPS = 40_000


@pytest.fixture(scope="module")
def normals():
    return kernel.draw_normals(1, STEPS).astype(float)


def score(terms):
    return terms.mean() / terms.std() * np.sqrt(terms.size)


def correlation_scores(first, second):
    return score(first * second), score((first**2 - 1) * (second**2 - 1))


def xoshiro128_plus_plus(s):
    """The published algorithm, on arrays of unsigned words."""

    def rotated(word, places):
        return word << places | word >> (32 - places)

    word, shifted = rotated(s[0] + s[3], 7) + s[0], s[1] << 9
    s[2] ^= s[0]
    s[3] ^= s[1]
    s[1] ^= s[2]
    s[0] ^= s[3]
    s[2] ^= shifted
    s[3] = rotated(s[3], 11)
    return word


def test_normals_are_box_muller_of_xoshiro():
    blocks = seeded_blocks(LANES, np.random.default_rng(1))
    state = blocks["generator"][0].view(np.uint32).reshape(4, PAIRS).copy()
    for _ in range(200):
        radius_word, angle_word, coin_word = (xoshiro128_plus_plus(state) for _ in range(3))
        squared = -2 * np.log(((radius_word >> 1) + 0.5) / 2**31)
        angle = np.pi * (angle_word.view(np.int32) / 2**32 + angle_word % 2)
        kernel.draw(blocks, 1, True)
        first, second = blocks["normal"][0].reshape(2, PAIRS).astype(float)
        np.testing.assert_allclose(first**2 + second**2, squared, rtol=4e-6, atol=2e-7)
        assert np.abs(np.angle((first + 1j * second) * np.exp(-1j * angle))).max() < 2e-6
        np.testing.assert_array_equal(blocks["coin"][0, :PAIRS], coin_word.view("i4").astype("f4"))


@pytest.mark.parametrize("order", range(1, 7))
def test_moments(normals, order):
    assert abs(score(special.eval_hermitenorm(order, normals))) < LIMIT


def test_moments_expose_a_slightly_wrong_generator(normals):
    assert score(normals + 0.003) > LIMIT
    assert score((1.002 * normals) ** 2 - 1) > LIMIT


@pytest.mark.parametrize("edge", [-4.5, -4, -3, -2, 2, 3, 4, 4.5])
def test_tails(normals, edge):
    expected = normals.size * stats.norm.sf(abs(edge))
    assert abs(np.sum(normals / edge > 1) - expected) < LIMIT * np.sqrt(expected)


def test_shape(normals):
    counts = np.histogram(special.ndtr(normals), 1000, (0, 1))[0]
    assert abs(stats.chisquare(counts).statistic - 999) < LIMIT * np.sqrt(2 * 999)


@pytest.mark.parametrize("lag", [1, 2, 3, 16])
def test_steps_are_independent(normals, lag):
    assert np.abs(correlation_scores(normals[lag:], normals[:-lag])).max() < LIMIT


@pytest.mark.parametrize("apart", [1, 32, PAIRS])
def test_walkers_are_independent(normals, apart):
    assert np.abs(correlation_scores(normals[:, apart:], normals[:, :-apart])).max() < LIMIT


def test_neighbouring_seeds_are_independent(normals):
    assert np.abs(correlation_scores(normals, kernel.draw_normals(2, STEPS))).max() < LIMIT


def test_a_slight_dependence_would_show(normals):
    assert correlation_scores(normals[1:] + 0.003 * normals[:-1], normals[:-1])[0] > LIMIT


def test_coins_are_even_and_independent_of_the_normals_and_each_other():
    blocks = seeded_blocks(4000 * LANES, np.random.default_rng(1))
    kernel.draw(blocks, 5, True)
    even = blocks["coin"].astype(float) / 2**32 + 0.5
    counts = np.histogram(even, 100, (0, 1))[0]
    assert abs(stats.chisquare(counts).statistic - 99) < LIMIT * np.sqrt(2 * 99)
    coins = special.ndtri(np.clip(even, 1e-9, 1 - 1e-9))
    assert np.abs(correlation_scores(coins, blocks["normal"].astype(float))).max() < LIMIT
    assert np.abs(correlation_scores(coins[:, :PAIRS], coins[:, PAIRS:])).max() < LIMIT
