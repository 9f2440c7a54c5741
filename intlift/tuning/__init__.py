"""The search for the cheapest integer scheme that is accurate enough, up to the ends of a line."""
