"""What Python plans and the kernels run: plain records, which both backends read."""
