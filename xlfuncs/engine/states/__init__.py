"""Markov models of several states."""
