"""Runs one Jython script in Python 3. The binary holds these files, and sends them to each process."""
