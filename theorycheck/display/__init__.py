"""Tables of text and line plots, which results of any kind use to show themselves."""
