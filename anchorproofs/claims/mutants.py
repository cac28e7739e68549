from anchorproofs.claims.audit import *  # noqa: F403
