"""The denoiser on the iCEBreaker board, and the host's side of its UART."""
