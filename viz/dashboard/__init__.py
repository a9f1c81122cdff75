"""The live page. Python runs the model in a thread for each tab; the scripts in page/ draw it."""
