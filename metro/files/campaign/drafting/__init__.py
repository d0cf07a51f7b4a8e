"""Campaigns that metro writes: starters, drafts from a folder of records, and simulated ones."""
