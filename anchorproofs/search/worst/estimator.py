from anchorproofs.search.worst.objective import *  # noqa: F403
