"""Lifetimes: survival curves, fitted distributions and trends, for censored data with late entry."""
