"""The third stage of reading: what is known at each relation, from comments, prose and earlier lines."""
