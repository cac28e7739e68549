from anchorproofs.search.worst.trends import *  # noqa: F403
