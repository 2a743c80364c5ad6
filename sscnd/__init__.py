"""Sustainable supply chain network design."""
