"""Running the floor: openings and halts, stopping a firm, cancelling an order, declaring a malfunction."""
