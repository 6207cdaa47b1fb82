"""The trading crowd: tickets, crosses and verbal reports."""
