"""Stochastic Petri nets with predicates and assertions."""
