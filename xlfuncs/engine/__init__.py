"""The mathematics, on typed values.

Numeric arguments are one-dimensional arrays of one length, already finite and of the right sign.
What depends on the model, such as an age past its end, is checked here. Infinities stand
for "never", so callers silence NumPy's warnings and refuse a result that is not finite.
"""
