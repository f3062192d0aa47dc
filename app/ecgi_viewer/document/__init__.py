"""The open study, its history, the cursor and the background jobs. Views read these and send edits."""
