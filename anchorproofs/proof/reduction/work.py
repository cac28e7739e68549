from anchorproofs.proof.child import *  # noqa: F403
