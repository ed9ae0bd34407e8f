"""Runs a model file."""
