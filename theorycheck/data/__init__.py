"""Other people's run files in, and ours out."""
