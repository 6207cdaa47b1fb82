"""Built on `book`: uncrossing, strategies, leg prices, the complex book and crowd crosses."""
