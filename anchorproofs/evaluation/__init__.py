"""From a tree and one case to an enclosure. Trusted."""
