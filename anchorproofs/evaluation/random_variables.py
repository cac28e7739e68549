from anchorproofs.evaluation.lowered import *  # noqa: F403
