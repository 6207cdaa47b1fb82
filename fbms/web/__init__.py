"""What every kind of page and socket needs from Django: middleware, downloads and threads."""
