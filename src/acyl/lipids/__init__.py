"""Lipid classes, chains and the one model of a lipid."""
