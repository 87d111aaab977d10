"""As much of DWARF 2 to 5 as a budget reads. pyelftools does it all, but takes several times as long.

Damaged sections raise whatever comes of them, such as IndexError or KeyError, but never loop.
"""
