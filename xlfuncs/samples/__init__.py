"""The sample workbooks: one builder each.

They use no array formulas. LibreOffice ignores the cached values of those, so without the add-in
they would show #NAME?.
"""
