"""Searching a stack of networks: a roadmap or a hedge."""
