"""The tables and figures of Coppé and Huybrechs, recomputed beside the published values."""
