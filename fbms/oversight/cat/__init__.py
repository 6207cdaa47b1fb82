"""The pages on which a firm gets its CAT file, and fills in what that lacks."""
