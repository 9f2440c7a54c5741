"""What fits an image core into a system: registers, a memory port and a stream for a DMA engine."""
