"""FBMS, an open floor broker management system."""
