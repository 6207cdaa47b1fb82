import pytest

from book.prices import increment_at, one_increment_worse, to_cents, to_text


def test_every_price_survives_the_trip_through_text():
    assert all(to_cents(to_text(cents)) == cents for cents in range(-1100, 30_000))


@pytest.mark.parametrize(("text", "cents"), [("1", 100), (".5", 50), ("-0.07", -7), ("1.1500", 115)])
def test_prices_are_read_exactly(text, cents):
    assert to_cents(text) == cents


@pytest.mark.parametrize(
    "text", ["", "NaN", "1e9", "1.005", "1.", "+1", " 1", "1\n", "1,000", "٣", "1000000"]
)
def test_anything_else_is_not_a_price(text):
    with pytest.raises(ValueError, match="not a price"):
        to_cents(text)


@pytest.mark.parametrize("increments", ["standard", "penny", "all_penny"])
def test_one_increment_worse_is_the_next_price_on_the_ladder(increments):
    ladder = [price for price in range(400) if not price % increment_at(price, increments)]
    for price in range(1, ladder[-1]):
        assert one_increment_worse(price, 1, increments) == max(step for step in ladder if step < price)
        assert one_increment_worse(price, -1, increments) == min(step for step in ladder if step > price)
