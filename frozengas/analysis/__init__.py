"""What follows from a result: its averages as tables, lineshapes, widths and lengths."""
