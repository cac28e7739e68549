from anchorproofs.claims.proving import *  # noqa: F403
