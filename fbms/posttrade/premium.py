def premium_cents(quantity_times_price: int, multiplier: int, is_stock: bool) -> int:
    """By the multiplier that the trade was made with. A stock leg's quantity is in shares already."""
    return quantity_times_price * (1 if is_stock else multiplier)
