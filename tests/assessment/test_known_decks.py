"""One deck of each kind, against Monte Carlo on its statics. benchmarks/against_statics.py runs more."""

import pytest
import slabrel
from known_decks import KINDS, known_deck


@pytest.mark.parametrize("seed", range(len(KINDS)), ids=[kind.__name__ for kind in KINDS])
def test_beta_is_right_and_its_bound_is_safe_and_close(seed):
    deck = known_deck(seed)
    result = slabrel.reliability(deck.study)
    beta = float(result["beta"])
    assert beta == pytest.approx(deck.beta, abs=0.06)
    assert beta - 0.15 <= float(result["beta_safe"]) <= deck.beta + 0.03
