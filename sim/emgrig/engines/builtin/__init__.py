"""Our own core, which counts cycles."""
