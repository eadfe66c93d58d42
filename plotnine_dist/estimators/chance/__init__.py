"""Null distributions and resamples, for every test and band.

The study design (weights, counts, clusters) picks the scheme. Words used throughout:

An *entry* is an element of a `Sample`, and stands for one or more identical rows. Its
*mass* is the total weight of those rows. A *contrast* is the comparison's share of some
set of rows minus the reference's share. A *place* is a cell, a probe or a point of a
picture, which gets a p-value of its own.
"""
