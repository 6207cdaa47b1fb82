"""The demo's simulated makers, customers and away markets. Nothing else imports it."""
