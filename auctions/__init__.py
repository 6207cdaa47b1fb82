"""Built on `book`: uncrossing, strategies, leg prices, the complex book, auctions and crosses."""
