"""The pictures of a joint and of its result, drawn with matplotlib."""
