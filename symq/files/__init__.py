"""Reading users' text files, and writing files so that a failure loses nothing."""
