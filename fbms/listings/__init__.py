"""Classes, roots, series and the calendar."""
