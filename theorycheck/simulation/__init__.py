"""The simulation route. Run number r of a seed is the same sample however the runs are split up."""
