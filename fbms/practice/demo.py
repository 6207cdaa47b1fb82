"""`fbms demo`: the whole stack with a practice market."""
