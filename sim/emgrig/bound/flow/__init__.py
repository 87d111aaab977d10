"""Following every path: branches, loops and calls."""
