from anchorproofs.report.derivations import *  # noqa: F403
