"""The end-of-day report and the clearing file, both as the trades stand after their corrections."""
