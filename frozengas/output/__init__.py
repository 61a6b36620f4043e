"""What leaves the program: messages, progress, CSV, and files that are written safely."""
