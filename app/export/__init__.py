"""Tables as CSV, and the safe writing of whatever is made from a result."""
