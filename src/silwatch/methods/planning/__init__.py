"""The cheapest test intervals that satisfy every requirement."""
