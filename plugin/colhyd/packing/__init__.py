"""Packed beds."""
