"""`make bench` runs them all, or those named: `make bench ARGS="orders --scale 0.2"`."""
