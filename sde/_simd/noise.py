"""Refills a block's normals and coins from its own random streams."""

from typing import Any

from sde._simd.bits import coin_pair, next_word, normal_pair
from sde._simd.lanes import WIDTH, Floats, inlined, load, store


@inlined
def refill(block: Any, pairs: int, coins: bool) -> None:
    """Draw the noise of 2·pairs walkers. Box–Muller gives two normals, so two share a stream."""
    words = block.generator
    for i in range(0, pairs, WIDTH):
        state = (
            load(words, i),
            load(words, pairs + i),
            load(words, 2 * pairs + i),
            load(words, 3 * pairs + i),
        )
        radius, state = next_word(state)
        angle, state = next_word(state)
        _store_pair(block.normal, i, pairs, normal_pair(radius, angle))
        if coins:
            word, state = next_word(state)
            _store_pair(block.coin, i, pairs, coin_pair(word))
        for k in range(4):
            store(words, k * pairs + i, state[k])


@inlined
def _store_pair(noise: Any, i: int, pairs: int, pair: tuple[Floats, Floats]) -> None:
    store(noise, i, pair[0])
    store(noise, pairs + i, pair[1])
