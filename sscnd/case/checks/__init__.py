"""Checks on typed rows, within tables and across them. They also fill in what follows from other cells."""
