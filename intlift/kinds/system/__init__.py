"""Image cores with registers, a memory port or a stream for a DMA engine."""
