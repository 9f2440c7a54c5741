"""Built-in names, and the calls that accept a name or an object alike."""
