"""Tables as laboratories save them: bytes → text → rows → named columns → numbers with units.

The entries are `decoding.read_text`, `measurement.read_measurement` and
`positions.read_positions`. Nothing is imported here, so that `decoding` loads without NumPy.
"""
