"""The steps before and after a method, one in each file. `pipeline/stages.py` puts them in order."""
