"""Driving a problem through an engine."""
