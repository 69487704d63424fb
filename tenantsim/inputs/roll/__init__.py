"""The stages of reading a rent roll; rent_roll.py runs them in order."""
