"""The simulators that can run an image, behind one protocol."""
