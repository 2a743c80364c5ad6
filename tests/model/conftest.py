import pytest

from tests.model.by_hand import best, four_tiers


@pytest.fixture(scope="package")
def chain_design():
    return best(four_tiers())
