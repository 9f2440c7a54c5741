"""Numbers, Laurent polynomials, polyphase matrices and filter banks."""
