"""Valuations and draft reviews that run by themselves, and telling staff of them."""
