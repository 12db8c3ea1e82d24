"""The numerics of `extend`: fitting one field of plain numbers, and its error bars."""
