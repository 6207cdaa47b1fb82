"""The path of an order: gateway, inbox, matching lanes and the records they commit."""
