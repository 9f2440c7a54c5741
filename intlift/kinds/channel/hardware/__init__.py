"""The queues, sequencers and engines of a channel core."""
