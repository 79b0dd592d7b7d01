"""A dynamic programme over the periods, on all layouts."""
