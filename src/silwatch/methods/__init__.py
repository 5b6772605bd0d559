"""The mathematics: numbers in, frozen results out."""
