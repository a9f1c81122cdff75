"""Fares, offers, and how travellers choose among them. The paper has none of these."""
