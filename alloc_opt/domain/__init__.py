"""What a park, a plan and a measure are. Nothing here predicts, reads or solves."""
