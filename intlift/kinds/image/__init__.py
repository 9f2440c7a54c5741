"""What all image cores have in common. It is the parent of other kinds, and not one itself."""
