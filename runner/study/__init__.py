"""Runs a plan: decides what is missing, hands it out, records the answers and shows progress."""
