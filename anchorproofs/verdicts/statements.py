from anchorproofs.verdicts.conjecture import *  # noqa: F403
