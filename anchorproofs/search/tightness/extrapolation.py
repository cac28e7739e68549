from anchorproofs.search.tightness.limits import *  # noqa: F403
