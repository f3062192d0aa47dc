"""The study and its maps, the table of methods, and edits."""
