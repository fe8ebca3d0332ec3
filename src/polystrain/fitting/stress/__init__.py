"""Stress from measurements."""
