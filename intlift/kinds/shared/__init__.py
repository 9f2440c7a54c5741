"""Image cores whose levels share one datapath and one stream."""
