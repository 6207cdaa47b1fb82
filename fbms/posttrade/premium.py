from book.prices import SHARES_PER_CONTRACT


def premium_cents(quantity_times_price: int, is_stock: bool) -> int:
    """An option's price is per share of its contract. A stock leg's quantity is in shares already."""
    return quantity_times_price * (1 if is_stock else SHARES_PER_CONTRACT)
