"""Simulated studies whose content is known."""
