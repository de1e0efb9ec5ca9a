"""The paper's table and figures, and the HTML report."""
