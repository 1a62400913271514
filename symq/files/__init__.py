"""Reading users' text files, and writing files so that a failure loses nothing.

A path comes in, and text or cells go out. Read reading.py first, which asks encodings.py how a file was saved.
spreadsheets.py and numerals.py read tables and their numbers, ignoring.py lists a folder, and writing.py saves.
"""
