"""The console's pages. They read, and change nothing but the record of a verification."""
