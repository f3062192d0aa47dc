"""Views with their controls."""
