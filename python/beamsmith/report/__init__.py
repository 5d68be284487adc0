"""What people read: plots, the page and terminal tables.

A result says what it has to say once, as the records of `blocks`. `terminal` and `page` show them.
A plot is a function that takes and returns Matplotlib axes, dressed by `style.axes`.
"""
