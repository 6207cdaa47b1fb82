"""The checks that raise alerts, and the queue in which supervisors work them."""
