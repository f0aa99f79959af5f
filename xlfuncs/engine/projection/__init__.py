"""From deaths and population counts to cohort annuity tables.

Equation numbers are those of B. Basrak, M. Huzak and A. Jazbec, Prve hrvatske rentne tablice, 2015.
"""
