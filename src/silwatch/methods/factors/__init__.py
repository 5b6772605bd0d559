"""Lifetimes and the factors that influence them."""
