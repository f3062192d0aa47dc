"""What each view shows, as plain values with no Qt. The window and the exports both draw from them."""
