"""From peaks to areas that can be compared between samples."""
