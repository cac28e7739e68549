from anchorproofs.report.figures import *  # noqa: F403
