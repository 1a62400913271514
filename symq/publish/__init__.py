"""What people take away: formula sheets, plots, and the library's own build."""
