"""Reading a built PDF in the browser."""
