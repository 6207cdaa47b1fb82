"""What the apps' admins share, and the admin's own pages: first run, home and API tokens."""
