"""The compiled steps of one excitation among moving atoms."""
