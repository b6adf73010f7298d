"""Files as people save them: text, numbers and matrices."""
