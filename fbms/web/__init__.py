"""What every page, socket and job needs from Django: middleware, downloads, threads and the database."""
