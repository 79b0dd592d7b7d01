"""Tunes a method's parameters: Optuna proposes candidates, they race, and the winner meets the defaults."""
