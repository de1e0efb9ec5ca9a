"""Checking one statement under conditions."""
