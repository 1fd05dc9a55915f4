"""Lipids by mass alone: searching m/z values, and annotating the features of other programs."""
