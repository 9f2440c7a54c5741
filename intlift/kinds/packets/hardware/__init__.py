"""The datapath and the sequencer of a packet core."""
