"""What makes the manual's generated pages, its drawings and its site."""
