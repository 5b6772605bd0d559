"""Workflows join a plant to the methods."""
