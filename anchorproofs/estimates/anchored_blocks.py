from anchorproofs.estimates.blocks import *  # noqa: F403
