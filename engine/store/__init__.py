"""Result files: their format, and how they are replaced without ever being lost."""
