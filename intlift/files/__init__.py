"""Users' files: filters, signals, images and coefficient archives."""
