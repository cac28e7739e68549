from anchorproofs.language.reading.declarations import *  # noqa: F403
