"""The sections, tables and sentences that reports are made of."""
