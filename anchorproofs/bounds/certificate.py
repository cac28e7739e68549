from anchorproofs.bounds.stationary import *  # noqa: F403
