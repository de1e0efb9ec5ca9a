"""The public functions that read users' options and combine the four routes."""
