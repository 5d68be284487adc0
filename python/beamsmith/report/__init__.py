"""What people read: plots, the page and terminal tables."""
