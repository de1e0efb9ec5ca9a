"""The fourth stage of reading: one statement for each relation sign, with its assumptions and its verdict."""
